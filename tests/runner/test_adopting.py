"""--keep-status, expected crashes and baselines."""

import os
import re
import subprocess
import unittest

from runner.prebuilt import PROGRAMS, ProgramCase
from runner.records import ReportCase, at, lines, record
from support import MEMDEBUG, errors_in

SUITE = PROGRAMS / "suite.c"


class KeepStatus(ProgramCase):
    source = SUITE

    def test_leaks_change_no_status_or_output_and_fail_the_run_once(self):
        script = "./program lose_name lose_title lose_name lose_name 2>&1"
        self.assertIn("failed", self.call(MEMDEBUG, "run", "sh", "-c", script).stdout)
        result = self.call(MEMDEBUG, "run", "--keep-status", "sh", "-c", script, options="stack=8")
        self.assertEqual((result.returncode, result.stdout), (23, "passed\n" * 4))
        self.assertEqual(len(errors_in(result)), 2)
        self.assertEqual(re.findall(r"seen (\d+) times", result.stderr), ["3"])
        self.assertRegex(result.stderr, r"had 2 findings\n$")

    def test_the_commands_own_findings_are_printed_once_even_if_pinpointed(self):
        self.write("leak.c", "#include <stdlib.h>\nint main(void) { return !malloc(5); }")
        self.build("-g", "leak.c", output="leak")
        for flags in ([], ["--pinpoint"]):
            result = self.call(MEMDEBUG, "run", "--keep-status", *flags, "./leak")
            self.assertEqual((result.returncode, len(errors_in(result))), (23, 1))

    def test_an_error_still_stops_its_process_and_a_failure_keeps_its_status(self):
        script = "./program free_name_twice; exit 5"
        result = self.call(MEMDEBUG, "run", "--keep-status", "sh", "-c", script)
        self.assertEqual((result.returncode, result.stdout), (5, "failed\n"))
        self.assert_error(result, "double-free", SUITE, "freed again")

    def test_a_notice_is_passed_on_once_while_the_command_still_runs(self):
        script = "./program lose_name 2>&1; ./program lose_name 2>&1; "
        script += "until grep -q PERTURB said; do sleep 0.1; done"
        with (self.dir / "said").open("w") as said:
            result = self.call(
                *(MEMDEBUG, "run", "--keep-status", "sh", "-c", script),
                options="leaks=off",
                env={"MALLOC_PERTURB_": "x"},
                capture_output=False,
                stdout=subprocess.PIPE,
                stderr=said,
            )
        loaders_warning = re.compile(r"(?m)^WARNING: ld\.so: .*\n")
        self.assertEqual(
            (result.returncode, loaders_warning.sub("", result.stdout)), (0, "passed\n" * 2)
        )
        self.assertRegex(
            loaders_warning.sub("", (self.dir / "said").read_text()),
            r"\Amemdebug: from .*/program \(process \d+\): ignoring MALLOC_PERTURB_=x.*\n\Z",
        )

    def test_the_users_log_and_exit_code_hold(self):
        command = (MEMDEBUG, "run", "--keep-status", "./program", "lose_name")
        result = self.call(*command, options="log=log:exitcode=9")
        self.assertEqual((result.returncode, result.stdout), (9, "passed\n"))
        self.assertIn("[leak]", (self.dir / "log").read_text())


@unittest.skipUnless(os.geteuid() == 0, "only root can change its user id or its root directory")
class Confined(ProgramCase):
    source = SUITE

    def test_the_leak_of_a_process_that_confined_itself_is_heard(self):
        self.dir.chmod(0o755)
        (self.dir / "jail").mkdir()
        for action in ("lose_as_nobody", "fork_as_nobody", "execute_as_nobody", "lose_in_jail"):
            result = self.call(MEMDEBUG, "run", "--keep-status", "./program", action)
            self.assertEqual(result.returncode, 23, action)
            self.assertEqual(set(result.stdout.split()), {"passed"})
            self.assert_error(result, "leak", SUITE, "duplicated")


class SuppressionCase(ProgramCase):
    source = SUITE

    def status(self, *actions, options=""):
        command = (MEMDEBUG, "run", "--keep-status", "./program", *actions)
        self.result = self.call(*command, options=f"suppressions=known:{options}")
        return self.result.returncode

    def record(self, *actions, flags=(), options="stack=16"):
        run = (MEMDEBUG, "run", "--keep-status", "--report=out", *flags)
        self.assertEqual(self.call(*run, "./program", *actions, options=options).returncode, 23)
        result = self.succeed(MEMDEBUG, "report", "--format=suppressions", "out")
        self.write("known", result.stdout)
        return result


class Lines(SuppressionCase):
    def test_callers_must_follow_each_other_from_the_first_frame(self):
        for line, status in (
            ("leak at suite.c:duplicate", 0),
            ("leak at *:duplicate < suite.c:lose_* # why", 0),
            ("* at suite.c < suite.c:main", 0),
            ("leak at suite.c:lose_name", 23),
            ("leak at suite.c:duplicate < suite.c:act", 23),
            ("overlap at suite.c:duplicate", 23),
        ):
            self.write("known", line)
            self.assertEqual(self.status("lose_name", options="stack=8"), status, line)

    def test_a_line_of_three_parts_sees_callers_only_under_the_stack_option(self):
        self.write("known", "leak:*:lose_name\nleak at a.c:f < a.c:g")
        self.assertEqual(self.status("lose_name"), 23)
        self.assertEqual(self.status("lose_name", options="stack=1"), 23)
        self.assertEqual(self.status("lose_name", options="stack=2"), 0)

    def test_only_a_line_of_the_kind_crash_excuses_one(self):
        for line, status in (
            ("crash:suite.c", 0),
            ("crash at suite.c:crash < suite.c:act", 0),
            ("crash:other.c", 23),
            ("*:suite.c", 23),
        ):
            self.write("known", line)
            self.assertEqual(self.status("crash"), status, line)
            self.assertEqual(self.result.stdout, "failed\n")

    def test_a_relative_name_holds_for_tests_that_change_directory(self):
        self.write("known", "leak:suite.c")
        (self.dir / "t").mkdir()
        command = (MEMDEBUG, "run", "--keep-status", "sh", "-c", "cd t; ../program lose_name")
        result = self.call(*command, options="suppressions=known")
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, "passed\n", ""))

    def test_bad_lines(self):
        for line, words in (
            ("leak at", "expected KIND"),
            ("leak at a.c:f <", "a place is missing"),
            ("leak at a.c:f < < a.c:g", "a place is missing"),
            ("leak at a.c:f < a.c:12", "not a line"),
            ("leek at a.c:f", "expected KIND"),
            ("leak at " + " < ".join(["a.c"] * 17), "at most 16"),
        ):
            self.write("known", line)
            result = self.call("./program", options="suppressions=known")
            self.assertEqual(result.returncode, 2, line)
            self.assertIn(words, result.stderr)

    def test_an_unused_line_is_named_as_it_was_written(self):
        self.write("known", "leak at a.c:f < b.c # why")
        result = self.call("./program", options="suppressions=known:list_unused_suppressions")
        self.assertIn("known:1: unused suppression: leak at a.c:f < b.c:*\n", result.stderr)


class Baseline(SuppressionCase):
    def test_it_hides_its_findings_and_no_other_through_the_same_helper(self):
        for known, new in (
            ("lose_name", "lose_title"),
            ("overrun_name", "overrun_title"),
            ("free_name_twice", "free_title_twice"),
        ):
            self.assertEqual(self.record(known).stderr, "")
            self.assertEqual(self.status(known, options="stack=16"), 0, self.result.stderr)
            self.assertEqual(self.status(known, new, options="stack=16"), 23)
            self.assertEqual(len(errors_in(self.result)), 1)

    def test_duplicates_from_different_callers_all_get_a_line(self):
        self.record("overrun_name", "overrun_title")
        self.assertEqual(self.status("overrun_name", "overrun_title", options="stack=16"), 0)

    def test_a_pinpointed_write_is_hidden_where_it_is_found_late(self):
        self.record("overrun_name", flags=["--pinpoint"])
        self.assertEqual(self.status("overrun_name", options="stack=16"), 0)

    def test_it_survives_moved_lines_a_moved_checkout_and_deeper_recursion(self):
        self.record("lose_title", "2")
        self.write("else where/suite.c", "\n".join(["//"] * 9 + SUITE.read_text().split("\n")))
        self.build("-g", "else where/suite.c")
        self.assertEqual(self.status("lose_title", "1", "5", options="stack=16"), 0)
        self.assertEqual(self.status("lose_name", options="stack=16"), 23)

    def test_awkward_names_are_matched_and_do_not_become_syntax(self):
        name = "a #:<é\udce9*.c"
        self.write(name, SUITE.read_bytes())
        self.build("-g", name)
        self.record("lose_name")
        self.assertEqual(self.status("lose_name", options="stack=16"), 0, self.result.stderr)
        self.assertEqual(self.status("lose_title", options="stack=16"), 23)


class DefaultLevel(SuppressionCase):
    """Here overruns are caught at the write, and a stack needs no option."""

    def compile(self):
        self.build("-g", SUITE)

    def test_the_commands_that_a_leak_suggests_lead_to_a_run_that_passes(self):
        said = self.call("./program", "lose_name").stderr
        (record,) = re.findall(r"at the end, run: (.*) COMMAND", said)
        ((setting, write),) = re.findall(r"those leaks, set (\S+) after: (.*)", said)
        (self.dir / "t").mkdir()
        script = f"{record} ./program lose_name; {write}; export {setting}; cd t; ../program $@"
        path = {"PATH": f"{MEMDEBUG.parent}:{os.environ['PATH']}"}
        result = self.call("bash", "-c", script, "-", "lose_name", "lose_title", env=path)
        self.assertEqual(result.stdout.split(), ["passed", "passed", "failed"])

    def test_an_overrun_and_a_crash_get_lines_that_hide_no_other(self):
        self.record("overrun_name", "crash", options="")
        self.assertEqual(self.status("overrun_name", "crash"), 0, self.result.stderr)
        self.assertEqual(self.status("overrun_title"), 23)


class Excess(ReportCase):
    def baseline(self, *records):
        self.write("in.jsonl", lines(*records))
        result = self.succeed(MEMDEBUG, "report", "--format=suppressions", "in.jsonl")
        return [line for line in result.stdout.splitlines() if line[0] != "#"], result.stderr

    def test_a_finding_without_a_stack_says_what_its_line_hides(self):
        location = {**at(3, "src/app.c"), "function": "grow"}
        written, said = self.baseline(record("finding", kind="leak", location=location))
        self.assertEqual(written, ["leak at app.c:grow"])
        self.assertIn("hides every leak in app.c:grow, whoever calls it", said)

    def test_only_the_frames_that_all_of_a_leaks_blocks_share_are_named(self):
        stack = [{**at(1), "function": name} for name in ("grow", "parse", "load", "main")]
        notes = [{"role": "allocated", "location": stack[0], "stack": stack}]
        for shared, line in ((2, "app.c:grow < app.c:parse"), (0, "app.c:grow")):
            leak = record("finding", kind="leak", notes=notes, shared_frames=shared)
            self.assertEqual(self.baseline(leak)[0], [f"leak at {line}"])

    def test_what_no_line_can_name_is_said_to_be_left_out(self):
        hang = record("fault", outcome="hang", location=at(5))
        written, said = self.baseline(record("crash", signal="SIGKILL"), hang)
        self.assertEqual((written, said.count("left out")), ([], 2))

    def test_a_sweeps_leaks_are_all_named_and_a_librarys_version_is_not(self):
        places = ({"module": "/lib/libz.so.1.2", "offset": "0x1"}, {**at(1), "function": "main"})
        causes = [record("finding", kind="leak", location=place) for place in places]
        written, _ = self.baseline(record("fault", outcome="leak", causes=causes))
        self.assertEqual(written, ["leak at app.c:main", "leak at libz.so*"])
