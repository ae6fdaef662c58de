"""`memdebug run --preload`, on programs that the launcher never saw."""

import re
import shutil

from runner.prebuilt import PROGRAMS, ProgramCase
from support import LIB, MEMDEBUG, errors_in, line_of

SUITE = PROGRAMS / "suite.c"


class Preload(ProgramCase):
    source = SUITE

    def compile(self):
        self.succeed("gcc", "-g", self.source, "-o", "program")

    def check(self, *arguments, runner=MEMDEBUG, **settings):
        return self.call(runner, "run", "--preload", *arguments, **settings)

    def test_a_clean_run_passes_and_says_what_it_cannot_see(self):
        result = self.check("./program", "nothing")
        self.assertEqual((result.returncode, result.stdout), (0, "passed\n"))
        self.assertRegex(result.stderr, r"\Amemdebug: --preload cannot see .*\n\Z")

    def test_findings_have_lines(self):
        for action, kind, marker in (
            ("overrun_name", "heap-overflow", "found"),
            ("free_name_twice", "double-free", "freed again"),
            ("lose_name", "leak", "duplicated"),
        ):
            result = self.check("sh", "-c", f"./program {action}")
            self.assert_error(result, kind, SUITE, marker)

    def test_validation_and_fences(self):
        result = self.check("./program", "overrun_name", options="validate=on")
        self.assertIn("last seen intact", result.stderr)
        result = self.check("./program", "overrun_name", options="fence=after:fence_align=1")
        self.assert_error(result, "heap-overflow", SUITE, "overrun")

    def test_the_suggested_rerun_names_the_write(self):
        result = self.check("--keep-status", "./program", "overrun_name")
        (command,) = re.findall(r"to stop at the write, run: (.*)", result.stderr)
        self.assert_error(self.call("sh", "-c", command), "heap-overflow", SUITE, "overrun")

    def test_a_baseline(self):
        self.check("--report=out", "./program", "lose_name")
        self.write("known", self.succeed(MEMDEBUG, "report", "--format=suppressions", "out").stdout)
        for action, status in (("lose_name", 0), ("lose_title", 23)):
            result = self.check("./program", action, options="suppressions=known")
            self.assertEqual(result.returncode, status, result.stderr)

    def test_a_program_that_was_rebuilt_is_checked_once(self):
        self.build("-g", SUITE)
        errors = errors_in(self.check("--keep-status", "./program", "lose_name"))
        self.assertEqual(len(errors), 1)
        self.assertIn(f"suite.c:{line_of(SUITE, 'duplicated')}: ", errors[0])

    def test_a_static_program_is_refused_by_name_before_it_runs(self):
        for flag in ("-static", "-static-pie"):
            self.succeed("gcc", flag, SUITE, "-o", "alone")
            result = self.check("alone", "nothing", env={"PATH": f"/absent:{self.dir}"})
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(f"{self.dir}/alone: it is statically linked", result.stderr)

    def test_a_program_for_another_c_library_or_processor_is_refused(self):
        self.succeed("gcc", "-Wl,--dynamic-linker=/lib/ld-other.so", SUITE, "-o", "other")
        self.assertIn("another C library (/lib/ld-other.so)", self.check("./other").stderr)
        image = (self.dir / "program").read_bytes()
        self.write("other", image[:18] + b"\x08\x08" + image[20:])
        self.assertIn("another processor", self.check("./other").stderr)

    def test_a_prefix_with_a_space_or_without_the_library(self):
        for directory in ("a b/bin", "a b/lib"):
            (self.dir / directory).mkdir(parents=True)
        runner = shutil.copy(MEMDEBUG, self.dir / "a b/bin")
        self.assertIn("needs " + str(self.dir), self.check("./program", runner=runner).stderr)
        shutil.copy(LIB / "libmemdebug.so", self.dir / "a b/lib")
        result = self.check("./program", "lose_name", runner=runner)
        self.assert_error(result, "leak", SUITE, "duplicated")

    def test_the_users_own_preloads_stay(self):
        show = ("sh", "-c", "echo $LD_PRELOAD")
        result = self.check(*show, env={"LD_PRELOAD": "libm.so.6"})
        self.assertEqual(result.stdout, f"{LIB}/libmemdebug.so:libm.so.6\n")
