"""Correct programs with unusual habits run as they do without memdebug, and draw no report."""

from process.programs import HERE, LAUNCHER, ProgramCase, prepare
from support import require


class Scenarios:
    """The tests. Each class below runs them with one C library."""

    modes = (None,)

    @classmethod
    def setUpClass(cls):
        require(cls.compiler[0])
        super().setUpClass()

    def check(self, name):
        source = HERE / "correct" / f"{name}.c"
        program = self.compile(name, *LAUNCHER, *self.compiler, source)
        scenarios = prepare(program).split()
        self.assertTrue(scenarios)
        for scenario in scenarios:
            for options in self.modes:
                with self.subTest(scenario, options=options):
                    result = self.call(program, scenario, options=options, timeout=120)
                    self.assertEqual((result.returncode, result.stderr), (0, ""), result.stdout)
            with self.subTest(scenario, planted="leak"):
                self.assert_only_the_planted_leak(self.call(program, scenario, 1, timeout=120))

    def test_before_main_after_main_and_threads(self):
        self.check("lifetime")

    def test_pointers_kept_in_unusual_places(self):
        self.check("roots")

    def test_stacks_of_every_kind(self):
        self.check("stacks")

    def test_child_processes(self):
        self.check("children")

    def test_signals_and_descriptors(self):
        self.check("signals")

    def test_pages_and_limits(self):
        self.check("mappings")

    def test_blocks_of_the_c_library(self):
        self.check("libc_blocks")

    def test_alignment_errno_and_overflow_are_as_in_libc(self):
        plain = self.compile("plain", *self.compiler, "-w", HERE / "parity.c")
        checked = self.compile("checked", *LAUNCHER, *self.compiler, "-w", HERE / "parity.c")
        expected = self.succeed(plain).stdout
        self.assertIn("calloc(half, 2): NULL, errno 12", expected)
        for options in self.modes:
            with self.subTest(options=options):
                result = self.call(checked, options=options)
                self.assert_clean(result)
                self.assertEqual(result.stdout, expected)


class Glibc(Scenarios, ProgramCase):
    compiler = ("gcc",)
    modes = (None, "validate=on", "fence=after", "fence=before", "stack=16")


class StaticGlibc(Scenarios, ProgramCase):
    compiler = ("gcc", "-static")


class Musl(Scenarios, ProgramCase):
    compiler = ("musl-gcc",)
