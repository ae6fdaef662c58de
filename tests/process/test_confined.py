"""A program that gives up system calls, its root or its user id runs as its plain build does."""

import os
from itertools import product
from subprocess import PIPE

from process import linkings
from process.programs import HERE
from support import errors_in, read_records

FILTERS = ("kill", "trap", "errno", "kill syscall", "kill bare", "errno bare")
LEAK = "1234 bytes leaked"


class Confined(linkings.Linked):
    SOURCE = HERE / "confined.c"

    def caged(self, cage, scenario, **settings):
        (self.dir / "jail").mkdir(exist_ok=True)
        return self.play(scenario, env={"CAGE": cage}, **settings)

    def assert_ran(self, result):
        self.assertEqual((result.returncode, result.stdout), (0, "done\n"), result.stderr)

    def test_correct_program_in_silence(self):
        for cage in FILTERS:
            with self.subTest(cage):
                result = self.caged(cage, "clean")
                self.assert_ran(result)
                self.assertEqual(result.stderr, "")

    def test_correct_program_in_each_mode(self):
        modes = ("validate=on", "fence=after", "stack=8", "log=log:report=found:onexit=live")
        for cage, options in product(("kill", "kill bare"), modes):
            with self.subTest(cage=cage, options=options):
                self.assert_ran(self.caged(cage, "clean", options=options))

    def test_other_threads(self):
        for cage in ("kill", "errno", "kill syscall"):
            with self.subTest(cage):
                self.assert_ran(self.caged(cage, "threads"))

    def test_strict_mode(self):
        self.assert_ran(self.play("strict"))

    def test_overrun_is_reported_and_fatal(self):
        for cage in FILTERS:
            with self.subTest(cage):
                result = self.caged(cage, "overrun")
                self.assert_error(result, "heap-overflow", self.SOURCE, "freed")
                self.assertEqual(result.returncode, 134)

    def test_validation_goes_on(self):
        for cage in FILTERS:
            result = self.caged(cage, "overrun_between_calls", options="validate=on:engine=pages")
            self.assert_error(result, "heap-overflow", self.SOURCE, "next call")

    def test_fault_at_a_fence_is_fatal(self):
        for cage in ("kill", "errno"):
            result = self.caged(cage, "overrun", options="fence=after")
            self.assertRegex(errors_in(result)[0], r"\[heap-overflow\]$")
            self.assertIn(result.returncode, (-11, 139))

    def test_unchecked_leaks_are_no_clean_run(self):
        for cage in FILTERS:
            with self.subTest(cage):
                result = self.caged(cage, "leak")
                self.assert_ran(result)
                self.assertIn("leaks were not checked", result.stderr)
                result, unchecked = self.supervise("leak", env={"CAGE": cage})
                self.assertEqual((result.returncode, unchecked), (2, ["leaks"]), result.stderr)

    def test_refused_output_raises_no_signal(self):
        result = self.caged("no-writes", "clean", options="info=on:log=log")
        self.assert_ran(result)
        self.assertIn("cannot write to the log", result.stderr)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        result = self.play(
            "clean", options="info=on", capture_output=False, stdout=PIPE, stderr=writer
        )
        self.assert_ran(result)

    def test_refused_filter_changes_nothing(self):
        self.assertIn(LEAK, self.play("refused_filter").stderr)

    def test_leak_of_a_daemon_is_where_it_was_asked_for(self):
        for number, cage in enumerate(("chroot", "setuid", "setresuid", "chroot setuid")):
            with self.subTest(cage):
                result = self.caged(cage, "leak", options=f"log=log{number}:report=found{number}")
                self.assertEqual((result.returncode, result.stderr), (23, ""))
                self.assertIn(LEAK, (self.dir / f"log{number}").read_text())
                self.assertEqual(len(read_records(self.dir / f"found{number}", "finding")), 1)
                result, unchecked = self.supervise("leak", env={"CAGE": cage})
                self.assertEqual((result.returncode, unchecked), (23, []))
                self.assertEqual(len(read_records(self.dir / "found", "finding")), 1)


class Static(linkings.Static, Confined):
    pass


class Musl(linkings.Musl, Confined):
    pass


class StaticMusl(linkings.StaticMusl, Confined):
    pass


class Dynamic(linkings.Linked):
    SOURCE = Confined.SOURCE

    def test_no_more_descriptors(self):
        result, unchecked = self.supervise("leak", env={"CAGE": "no-files"})
        self.assertEqual((result.returncode, unchecked), (2, ["leaks"]), result.stderr)

    def test_host_that_loaded_a_plugin(self):
        self.write(
            "plugin.c", "#include <stdlib.h>\nvoid *work(void) { return malloc(3 << 20); }\n"
        )
        plugin = self.build("-shared", "-fPIC", "plugin.c", output="plugin.so")
        self.succeed("gcc", "-DAS_HOST", self.SOURCE, "-pthread", "-ldl", "-o", "host")
        for cage in FILTERS:
            result = self.call("./host", "as_host", env={"CAGE": cage, "PLUGIN": plugin})
            self.assertEqual((result.returncode, result.stdout), (0, "done\n"), cage)
