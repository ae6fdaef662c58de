"""`memdebug run`, with and without --pinpoint."""

import json
import re
import shutil

from runner.prebuilt import PROGRAMS, ProgramCase
from support import MEMDEBUG, line_of, read_records

DAMAGE = PROGRAMS / "damage.c"


class RunCase(ProgramCase):
    source = DAMAGE

    def run_with(self, bug, *arguments, **settings):
        return self.call(MEMDEBUG, "run", *arguments, input=bug, **settings)

    def report(self):
        return json.loads(self.succeed(MEMDEBUG, "report", "--format=json", "out").stdout)


class Run(RunCase):
    def test_a_clean_run_adds_nothing(self):
        for flags in ([], ["--pinpoint"], ["--report=out"]):
            result = self.run_with("", *flags, "--", "./program")
            self.assert_clean(result)
            self.assertEqual(result.stdout, "ran\n")

    def test_the_status_is_the_commands(self):
        self.assertEqual(self.run_with("l", "sh", "-c", "./program; exit 7").returncode, 7)
        result = self.run_with("o", "./program")
        self.assertEqual((result.returncode, result.stderr.count(": error: ")), (134, 1))

    def test_an_error_in_a_child_fails_the_run_though_the_parent_ignores_it(self):
        self.assertEqual(self.call("./program", "fork", input="o").returncode, 0)
        for command in (["./program", "fork"], ["sh", "-c", "./program 2>/dev/null; true"]):
            result = self.run_with("o", *command)
            self.assertEqual(result.returncode, 23)
            self.assert_error(result, "heap-overflow", DAMAGE, "found")

    def test_an_orphan_that_ends_soon_is_waited_for(self):
        result = self.run_with("", "sh", "-c", "(sleep 0.2; echo l | ./program) >/dev/null 2>&1 &")
        self.assertEqual(result.returncode, 23)

    def test_a_childs_crash_fails_the_run_but_its_abort_does_not(self):
        result = self.run_with("s", "./program", "fork")
        self.assertEqual(result.returncode, 23)
        self.assertIn("crashed with SIGSEGV", result.stderr)
        self.assert_clean(self.run_with("a", "./program", "fork"))

    def test_threads_forks_and_a_crash_lose_no_record(self):
        self.run_with("t", "--report=out", "./program", options="on_error=continue")
        counts = [len(read_records(self.dir / "out", each)) for each in ("finding", "crash")]
        self.assertEqual(counts, [100, 1])
        merged = {each["kind"]: each["occurrences"] for each in self.report()["findings"]}
        self.assertEqual(merged, {"double-free": 100, "crash": 1})

    def test_the_users_options_hold(self):
        self.assert_clean(self.run_with("l", "./program", options="leaks=off"))
        options = "exitcode=5,exitcode='9':log='x:exitcode=1'"
        self.assertEqual(self.run_with("o", "./program", "fork", options=options).returncode, 9)

    def test_the_report_option_is_added_to_so_runs_can_be_nested(self):
        self.run_with("l", "./program", options="report=out")
        inner = ("sh", "-c", '"$0" run ./program; true', MEMDEBUG)
        self.assertEqual(self.run_with("o", *inner, options="report=out").returncode, 23)
        kinds = [each["kind"] for each in self.report()["findings"]]
        self.assertEqual(kinds, ["heap-overflow", "leak"])
        self.run_with("l", "./program", options="report=by-%p")
        self.assertRegex(next(self.dir.glob("by-*")).name, r"^by-\d+$")

    def test_the_report_replaces_an_old_one_and_has_a_profile(self):
        self.run_with("o", "--report=out", "./program")
        self.run_with("l", "--report=out", "./program")
        report = self.report()
        self.assertEqual([each["kind"] for each in report["findings"]], ["leak"])
        totals = {site["location"]["line"]: site["bytes"] for site in report["sites"]}
        self.assertEqual(totals[line_of(DAMAGE, "leaked")], 120)
        self.assertGreaterEqual(max(each["bytes"] for each in report["heap"][0]["samples"]), 120)

    def test_the_profile_can_be_turned_off(self):
        self.run_with("l", "--report=out", "./program", options="profile=off")
        report = self.report()
        self.assertEqual((len(report["findings"]), report["sites"], report["heap"]), (1, [], []))

    def test_an_awkward_temporary_directory_works_and_is_left_empty(self):
        temporary = self.dir / "a:b, it's"
        temporary.mkdir()
        result = self.run_with("o", "./program", "fork", env={"TMPDIR": temporary.name})
        self.assertEqual((result.returncode, list(temporary.iterdir())), (23, []))

    def test_commands_that_check_nothing(self):
        for command, status, words in (
            ("true", 2, "nothing was checked"),
            ("./absent", 127, "No such file"),
            (DAMAGE, 126, "Permission denied"),
        ):
            result = self.run_with("", command)
            self.assertEqual(result.returncode, status)
            self.assertIn(words, result.stderr)


class Pinpoint(RunCase):
    def pinpoint(self, bug, *command, **settings):
        """What is printed after the announcement of the rerun."""
        command = command or ["./program"]
        result = self.run_with(bug, "--pinpoint", "--report=out", *command, **settings)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("memdebug: rerunning the command", result.stderr)
        self.output = result.stdout
        return result.stderr.partition("memdebug: rerunning the command")[2]

    def assert_names(self, rerun, marker):
        errors = re.findall(r"damage\.c:(\d+): error:", rerun)
        self.assertEqual(errors, [str(line_of(DAMAGE, marker))], rerun)
        self.assertRegex(rerun, r"#1 misbehave")

    def check_each_kind_of_write(self, *command):
        for bug, marker in (("o", "overrun"), ("u", "underrun"), ("w", "stale write")):
            self.assert_names(self.pinpoint(bug, *command), marker)
            (finding,) = self.report()["findings"]
            self.assertEqual(finding["location"]["line"], line_of(DAMAGE, marker))
            self.assertIn("00", finding["damage"]["bytes"])

    def test_the_write_is_named_and_replaces_the_late_finding(self):
        self.check_each_kind_of_write()
        self.assertEqual(self.output, "ran\n")

    def test_in_a_forked_child(self):
        self.check_each_kind_of_write("./program", "fork")

    def test_with_a_fence_where_there_are_no_watchpoints(self):
        refuse = ("strace", "-o/dev/null", "--inject=perf_event_open:error=EACCES")
        if not shutil.which("strace") or self.call(*refuse, "true").returncode != 0:
            self.skipTest("strace does not work here")
        self.check_each_kind_of_write(*refuse, "./program")

    def test_a_pool_chunk_where_there_are_watchpoints(self):
        rerun = self.pinpoint("p")
        if "could not stop at the write" in rerun:
            self.skipTest("a chunk has no fence, and this machine has no watchpoints")
        self.assert_names(rerun, "chunk overrun")

    def test_a_healthy_block_of_the_same_number_in_another_process_is_left_alone(self):
        script = "echo | ./program || exit; echo w | ./program"
        self.assert_names(self.pinpoint("", "sh", "-c", script), "stale write")

    def test_another_error_from_the_same_site_is_not_taken_for_the_write(self):
        self.assert_names(self.pinpoint("2", options="on_error=continue:stack=8"), "caught late")

    def test_a_leak_gets_its_allocation_stack(self):
        rerun = self.pinpoint("l", options="auto_stack=off")
        self.assertRegex(rerun, rf"misbehave at .*:{line_of(DAMAGE, 'calls leak')}\n")

    def test_a_fault_that_does_not_come_again_is_said_so_and_kept(self):
        self.write("once", "")
        self.assertIn("did not repeat the heap-overflow", self.pinpoint("1"))
        self.assertTrue(self.report()["findings"][0]["late"])
