"""Validation reads the heap whenever unchecked code may have written to it, and only then."""

import re

from process.programs import ProgramCase, prepare
from support import MEMREWRITE, TESTS, line_of, require

HERE = TESTS / "validation"
DAMAGE = HERE / "damage.c"
SPOIL = HERE / "spoil.c"
GO_ON = "validate:on_error=continue:exitcode=0:quarantine=4k"
# Where a means of damage makes the next allocator call, or the one before, itself.
FOUND_INSIDE = (
    *("before_callback", "in_its_thread", "by_stream_buffer", "by_memory_stream"),
    "without_access_checks",
)
CHURNS = ("after_callback", "after_jump_into_library", "in_its_handler", *FOUND_INSIDE[1:])


class WithGcc(ProgramCase):
    compiler = ("gcc",)
    seed = 1

    @classmethod
    def setUpClass(cls):
        require(cls.compiler[0])
        super().setUpClass()
        checked = (MEMREWRITE, "--cc", *cls.compiler)
        shared = ("-fPIC", "-shared")

        def spoil(name, *command, suffix="o"):
            return cls.compile(f"{name}.{suffix}", *command, f"-DNAME={name}", SPOIL)

        cls.parts = [
            spoil("spoil_at_calls_level", MEMREWRITE, "--level=calls", *checked[1:], "-c"),
            spoil("spoil_excluded", MEMREWRITE, "--exclude=*/spoil.c", *checked[1:], "-c"),
            cls.compile("released.o", "gcc", "-c", HERE / "released.c"),
            cls.build_cxx(spoil),
            spoil("write_in_other_file", *checked, "-c"),
            cls.compile("libprebuilt.so", "gcc", *shared, HERE / "prebuilt.c", SPOIL),
            spoil("write_in_own_library", *checked, *shared, suffix="so"),
            "-Wl,--no-as-needed",
            # The prebuilt library comes first, so this checked definition is never used.
            spoil("spoil_interposed", *checked, *shared, suffix="so"),
        ]
        cls.program = cls.compile("damage", *checked, "-D_GNU_SOURCE", DAMAGE, *cls.parts)

    @classmethod
    def build_cxx(cls, spoil):
        return spoil("spoil_in_cxx", "gcc", "-c")

    def findings(self, seed, engine, **env):
        """For each means of damage: the lines at which it was last seen intact, and was found."""
        env["PATH"] = ""
        result = self.call(self.program, "planted", seed, options=f"{GO_ON}:{engine}", env=env)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr[-2000:])
        found = {}
        for report in re.split(r"(?m)^planted ", result.stderr)[1:]:
            self.assertEqual(report.count(": error: high guard failed"), 1, report)
            self.assertEqual(report.count(": error: "), 1, report)
            lines = re.findall(r"damage\.c:(\d+): note: .*(?:seen intact|was found) here", report)
            found[report.split()[0]] = [int(line) for line in lines]
        return found

    def test_damage_is_found_at_the_next_call_as_by_a_naive_walk(self):
        trusting = self.findings(self.seed, "engine=auto", TRUSTS=1)
        self.assertEqual(trusting, self.findings(self.seed, "engine=walk"))
        self.assertEqual(len(trusting), DAMAGE.read_text().count("    MEANS("))
        for means, lines in trusting.items():
            intact = line_of(DAMAGE, "churn" if means in CHURNS else "before")
            found = line_of(DAMAGE, "in callback" if means in FOUND_INSIDE else "after")
            self.assertEqual(lines, [intact, found], means)

    def test_checked_code_and_harmless_calls_need_no_reading(self):
        self.assert_clean(self.call(self.program, "spared", options="validate"))

    def test_named_engines_always_read(self):
        for options in ("engine=scan", "engine=portable", "engine=walk", "accesses=off"):
            result = self.call(self.program, "spared", options=f"validate:{options}")
            self.assertIn("high guard failed", result.stderr)

    def test_tail_calls_take_no_stack(self):
        for options in ("validate=off", "validate"):
            result = self.call(self.program, "tail_calls", options=options)
            self.assert_error(result, "invalid-free", DAMAGE, "after tail call")
            line = line_of(DAMAGE, "after tail call")
            self.assertRegex(result.stderr, rf"#0 tail_calls at .*damage\.c:{line}\n")


class WithClangAndCxx(WithGcc):
    compiler = ("clang",)
    seed = 2

    @classmethod
    def build_cxx(cls, spoil):
        require("g++")
        return spoil("spoil_in_cxx", MEMREWRITE, "--cc", "g++", "-c")


class WithoutAssembly(WithGcc):
    compiler = ("gcc", "-DMEMDEBUG_NO_ASSEMBLY")
    seed = 3

    def test_a_slow_run_says_why_once(self):
        prepare("gcc", TESTS / "deny.c", "-o", self.dir / "deny")
        command = './deny userfaultfd "$0" always_crossing 2>log'
        self.succeed("sh", "-c", command, self.program, options="validate")
        (notice,) = (self.dir / "log").read_text().splitlines()
        self.assertIn(
            f"damage.c:{line_of(DAMAGE, 'crossing')} passes control to spoil_prebuilt", notice
        )
        self.assertIn("permission to use userfaultfd", notice)
