"""Instrumented code shares a process with libraries, hosts, C++ and Valgrind."""

import sys

from process.programs import HERE, LAUNCHER, ProgramCase, prepare
from support import errors_in, line_of, require

LIBRARY = HERE / "library.c"
HOST = HERE / "host.c"


class HostAndLibrary:
    """The tests for every pairing of a host and a library, one or both instrumented."""

    compiler = "gcc"
    host_launcher = LAUNCHER
    library_launcher = LAUNCHER

    @classmethod
    def setUpClass(cls):
        require(cls.compiler)
        super().setUpClass()
        cls.compile("library.so", *cls.library_launcher, cls.compiler, "-shared", "-fPIC", LIBRARY)
        cls.host = cls.compile("host", *cls.host_launcher, cls.compiler, HOST)

    def run_host(self, *arguments):
        return self.call(self.host, *arguments, cwd=self.built)

    def test_correct_trade_of_blocks(self):
        scenarios = [name for name in prepare(self.host).split() if not name.startswith("bug_")]
        self.assertIn("blocks_cross_both_ways", scenarios)
        for scenario in scenarios:
            with self.subTest(scenario):
                self.assert_clean(self.run_host(scenario))


class InstrumentedLibrary(HostAndLibrary):
    def test_leak_keeps_its_file_name_after_dlclose(self):
        result = self.run_host("bug_leak_then_unload")
        self.assert_error(result, "leak", LIBRARY, "leaked")
        self.assertIn("333 bytes leaked in 3 blocks", result.stderr)

    def test_overflow_keeps_its_file_name_after_dlclose(self):
        result = self.run_host("bug_overflow_after_unload")
        self.assertRegex(errors_in(result)[0], r"high guard failed.*\[heap-overflow\]")
        self.assert_note(result, "was allocated here", LIBRARY, "allocated")


class BothInstrumented(InstrumentedLibrary, ProgramCase):
    def test_one_report_covers_both(self):
        result = self.run_host("bug_library_damages_our_block")
        self.assert_error(result, "heap-overflow", LIBRARY, "freed")
        self.assert_note(result, "was allocated here", HOST, "allocated")

    def test_leak_is_reported_once(self):
        self.assert_only_the_planted_leak(self.run_host("blocks_cross_both_ways", 1))


class PrebuiltLibrary(HostAndLibrary, ProgramCase):
    library_launcher = ()

    def test_its_free_checks_our_block(self):
        result = self.run_host("bug_library_damages_our_block")
        self.assertRegex(errors_in(result)[0], r"high guard failed.*\[heap-overflow\]")
        self.assert_note(result, "was allocated here", HOST, "allocated")

    def test_its_leaks_are_not_ours(self):
        self.assert_clean(self.run_host("bug_leak_then_unload"))


class StockHost(InstrumentedLibrary, ProgramCase):
    host_launcher = ()

    def run_python(self, action):
        return self.call(sys.executable, HERE / "python_host.py", action, cwd=self.built)

    def test_leaks_of_the_host_are_not_ours(self):
        self.assert_clean(self.run_host("blocks_cross_both_ways", 1))

    def test_correct_plugin_in_python(self):
        result = self.run_python("nothing")
        self.assert_clean(result)
        self.assertEqual(result.stdout, "finished\n")

    def test_only_the_plugins_leak_is_reported_in_python(self):
        result = self.run_python("leak")
        self.assert_error(result, "leak", LIBRARY, "leaked")
        self.assertEqual((result.returncode, len(errors_in(result))), (23, 1), result.stderr)
        self.assertEqual(result.stdout, "finished\n")

    def test_overflow_in_python(self):
        result = self.run_python("overflow")
        self.assert_error(result, "heap-overflow", LIBRARY, "freed")
        self.assert_note(result, "was allocated here", LIBRARY, "allocated")


class StockMuslHost(InstrumentedLibrary, ProgramCase):
    compiler = "musl-gcc"
    host_launcher = ()


class CPlusPlus(ProgramCase):
    @classmethod
    def setUpClass(cls):
        require("g++")
        super().setUpClass()
        c_part = cls.compile("library.o", *LAUNCHER, "gcc", "-c", LIBRARY)
        cls.program = cls.compile(
            "mixed", *LAUNCHER, "g++", "-std=c++17", HERE / "mixed.cpp", c_part
        )

    def test_correct_program(self):
        result = self.call(self.program)
        self.assert_clean(result)
        self.assertEqual(result.stdout, "caught\n")

    def test_blocks_from_new_have_guards(self):
        result = self.call(self.program, "overflow")
        self.assertRegex(errors_in(result)[0], r"10-byte block.*\[heap-overflow\]")


class Valgrind(ProgramCase):
    source = HERE / "planted.c"

    @classmethod
    def setUpClass(cls):
        require("valgrind")
        super().setUpClass()
        cls.program = cls.compile("planted", *LAUNCHER, "gcc", cls.source)

    def memcheck(self, scenario):
        options = ("--quiet", "--leak-check=full", "--error-exitcode=9")
        return self.call("valgrind", *options, self.program, scenario)

    def test_program_runs(self):
        result = self.memcheck("correct")
        self.assertEqual((result.returncode, result.stdout), (0, "correct 1\n"), result.stderr)

    def test_memcheck_sees_the_bounds_of_blocks(self):
        result = self.memcheck("overflow")
        self.assertEqual(result.returncode, 9)
        self.assertIn("0 bytes after a block of size 10", result.stderr)
        self.assertIn(f"planted.c:{line_of(self.source, 'overflow')})", result.stderr)

    def test_memcheck_sees_leaks(self):
        self.assertIn("30 bytes in 3 blocks are definitely lost", self.memcheck("leak").stderr)
