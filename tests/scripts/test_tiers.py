"""Between them, the two tiers of `dev.py test` run each case to its end exactly once."""

import ast
import sys
from fnmatch import fnmatchcase

import tiers
from support import ROOT, TESTS, Case

CASES = """
    import os, shutil, subprocess, unittest
    from support import require

    def ran(name):
        with open("ran", "a") as log:
            print(name, file=log)

    class Some(unittest.TestCase):
        def test_plain(self):
            require("sh")
            ran("plain")
            self.assertFalse(os.path.exists("break"))
        def test_every_libclang_is_listed_as_slow(self):
            ran("slow")
        def test_required(self):
            require("gdb")
            ran("required")
        def test_unannounced(self):
            subprocess.run(["sh", "-c", "true && gdb --version"], check=True)
            ran("unannounced")
        def test_optional(self):
            if shutil.which("gdb"):
                ran("optional")
        def test_part(self):
            with self.subTest("part"):
                if not os.path.exists("installed"):
                    self.skipTest("no headers")
                ran("part")
        def test_never(self):
            self.skipTest("no watchpoints")

    class Whole(unittest.TestCase):
        @classmethod
        def setUpClass(cls):
            require("gdb")
        def test_class(self):
            ran("class")
"""
TESTFILE = f"""
    add_test(some "{sys.executable}" -B "{TESTS}/tiers.py" area/test_some.py)
    set_tests_properties(some PROPERTIES LABELS script)
    add_test(unit sh -c "echo unit >> ran")
"""
DRIVER = f"""
    import os, sys
    from pathlib import Path
    sys.path.insert(0, {str(ROOT / "scripts")!r})
    from devtools.ctest import run_tests
    os.environ["PATH"] = f"{{Path.cwd()}}/bin:{{os.environ['PATH']}}"
    install = Path("installed").touch if sys.argv[1] == "all" else None
    run_tests(Path.cwd(), sys.argv[2:], install)
"""
EVERYTHING = ["class", "optional", "part", "plain", "required", "slow", "unannounced", "unit"]


class Tiers(Case):
    def run_tiers(self, *arguments):
        self.write("area/test_some.py", CASES)
        self.write("CTestTestfile.cmake", TESTFILE)
        self.write("bin/gdb", "#!/bin/sh\n").chmod(0o755)
        log = self.write("ran", "")
        result = self.call(sys.executable, "-B", self.write("driver.py", DRIVER), *arguments)
        return result, sorted(log.read_text().split())

    def test_everyday_uses_no_extra_tool_and_counts_what_it_leaves(self):
        result, ran = self.run_tiers("everyday")
        self.assert_clean(result)
        self.assertEqual(ran, ["plain", "unit"])
        self.assertIn("--all` adds 7 cases", result.stdout)

    def test_all_runs_each_case_once_and_lists_the_skipped(self):
        result, ran = self.run_tiers("all")
        self.assert_clean(result)
        self.assertEqual(ran, EVERYTHING)
        self.assertRegex(result.stdout, r"(?<!headers)\nSkipped 1 case: no watchpoints\n$")

    def test_an_everyday_failure_fails_the_whole_but_stops_nothing(self):
        self.write("break", "")
        result, ran = self.run_tiers("all")
        self.assertEqual(ran, EVERYTHING)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("some of the everyday tests failed", result.stderr)

    def test_choosing_no_test_is_an_error(self):
        result, _ = self.run_tiers("all", "-R", "misspelt")
        self.assertIn("no test ran", result.stderr)

    def test_each_slow_pattern_names_a_case(self):
        names = [
            f"{file.parent.name}.{file.stem}.{group.name}.{getattr(member, 'name', '')}"
            for file in TESTS.glob("*/test_*.py")
            for group in ast.parse(file.read_text()).body
            if isinstance(group, ast.ClassDef)
            for member in group.body
        ]
        for pattern in tiers.SLOW:
            self.assertTrue(any(fnmatchcase(name, pattern) for name in names), pattern)
