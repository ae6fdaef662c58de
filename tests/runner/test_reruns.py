"""A rerun adds to a finding and never replaces it with another, and suggested commands run."""

import json
import re
import shlex
import shutil

from runner.prebuilt import PROGRAMS, ProgramCase
from support import MEMDEBUG, TESTS, errors_in, line_of, read_records

SECOND_TIME = PROGRAMS / "second_time.c"


def functions(finding, role):
    (note,) = (note for note in finding["notes"] if note["role"] == role)
    return [frame["function"] for frame in note.get("stack", [])]


class Reruns(ProgramCase):
    source = SECOND_TIME

    def findings(self, *command, options="auto_stack=off"):
        (self.dir / "ran").unlink(missing_ok=True)
        result = self.call(MEMDEBUG, "run", "--pinpoint", "--report=out", *command, options=options)
        self.assertNotEqual(result.returncode, 0)
        self.said = result.stderr
        return read_records(self.dir / "out", "finding")

    def kept(self, *command, **settings):
        (finding,) = self.findings(*command, **settings)
        self.assertNotIn("pinpointed", finding)
        self.assertIn("the rerun differed", self.said)
        return finding

    def test_a_leak_of_another_size(self):
        self.assertEqual(self.kept("./program", "size")["bytes"], 8000)

    def test_a_leak_of_another_block(self):
        self.assertEqual(self.kept("./program", "order")["block"]["id"], 1)

    def test_a_leak_from_another_caller(self):
        finding = self.kept("./program", "caller", options="stack=2")
        self.assertEqual(functions(finding, "allocated"), ["obtain", "lose_first"])

    def test_an_overrun_of_another_block(self):
        self.assertEqual(self.kept("./program", "overrun")["block"]["size"], 10)

    def test_an_error_at_another_line(self):
        line = self.kept("./program", "free")["location"]["line"]
        self.assertEqual(line, line_of(SECOND_TIME, "freed again"))

    def test_a_read_that_stops_the_rerun_is_shown_and_replaces_nothing(self):
        self.succeed("gcc", TESTS / "deny.c", "-o", "deny")
        (finding,) = self.findings("./deny", "watchpoints", "./program", "read")
        self.assertIn("high guard failed", finding["message"])
        self.assertRegex(self.said, r"stopped sooner, .*\n+.*error: read at offset 16")
        self.assertNotIn("differed", self.said)

    def test_a_leak_of_another_program(self):
        shutil.copy(self.dir / "program", self.dir / "other")
        self.kept("sh", "-c", "if [ -e ran ]; then rm ran; ./other size; else ./program size; fi")

    def test_leaks_of_one_line_are_divided_by_caller_and_none_is_lost(self):
        findings = self.findings("./program", "both")
        callers = {functions(each, "allocated")[1]: each["bytes"] for each in findings}
        self.assertEqual(callers, {"lose_first": 8000, "lose_second": 25})
        report = json.loads(self.succeed(MEMDEBUG, "report", "--format=json", "out").stdout)
        self.assertEqual([each["bytes"] for each in report["findings"]], [8000, 25])

    def test_each_process_keeps_its_own_leak(self):
        findings = self.findings("sh", "-c", "rm -f ran; ./program size; ./program size")
        callers = [(functions(each, "allocated")[1], each["bytes"]) for each in findings]
        self.assertEqual(callers, [("lose_first", 8000), ("lose_second", 25)])

    def test_an_error_gets_the_stacks_that_it_lacks(self):
        (finding,) = self.findings("./program")
        self.assertEqual(functions(finding, "allocated"), ["obtain", "free_twice", "main"])
        self.assertEqual(functions(finding, "freed"), ["free_twice", "main"])


class StacksAtAnAccess(ProgramCase):
    source = SECOND_TIME

    def compile(self):
        self.build("-g", SECOND_TIME)

    def test_a_stray_read_gets_the_stack_of_its_block(self):
        command = (MEMDEBUG, "run", "--pinpoint", "--report=out", "./program", "read")
        self.call(*command, options="auto_stack=off")
        (finding,) = read_records(self.dir / "out", "finding")
        self.assertEqual((finding["kind"], finding["access"]), ("heap-overflow", "read"))
        self.assertEqual(
            functions(finding, "allocated"), ["obtain", "overrun_after_reading", "main"]
        )


class Suggestions(ProgramCase):
    source = PROGRAMS / "damage.c"

    def follow(self, heading, **settings):
        """Runs, from the top, the command that a report of "a b/out" has after this heading."""
        text = self.succeed(MEMDEBUG, "report", "a b/out").stdout
        (command,) = re.findall(rf"{heading}\s+(.*)", text)
        return self.call("sh", "-c", command, **settings)

    def wrapper(self):
        """As libtool's do, it sets up what the real program cannot run without."""
        self.write("a b/is=it's", '#!/bin/sh\n[ "$1" = "x;y" ] && echo o | ../program').chmod(0o755)
        return {"cwd": self.dir / "a b", "env": {"PATH": "/usr/bin:/bin:."}}

    def test_the_rerun_is_of_the_whole_command_in_its_directory_with_its_options(self):
        settings = self.wrapper()
        self.call(MEMDEBUG, "run", "--report=out", "is=it's", "x;y", options="tag=a b", **settings)
        result = self.follow("to stop at the write, run:", env=settings["env"])
        self.assertIn(f"damage.c:{line_of(self.source, 'overrun')}: ", errors_in(result)[-1])
        self.assertIn("with the tag a b", result.stderr)

    def test_a_replay_runs_from_another_directory(self):
        (self.dir / "a b").mkdir()
        self.write(
            "crash.c", "#include <stdlib.h>\nint main(void) { free(*(void **)calloc(1, 8)); }"
        )
        self.build("crash.c", output="a b/x=y")
        settings = {"env": {"PATH": "/usr/bin:/bin:."}}
        sweep = (MEMDEBUG, "faults", "--report=out", "x=y")
        self.call(*sweep, cwd=self.dir / "a b", options="leaks=off", **settings)
        self.assertIn(self.follow("to replay this run:", **settings).returncode, (-11, 139))

    def test_a_processs_own_suggestion_runs_from_another_directory(self):
        (self.dir / "a b").mkdir()
        self.call("../program", cwd=self.dir / "a b", input="o", options="report=out")
        path = {"PATH": f"{MEMDEBUG.parent}:/usr/bin:/bin"}
        result = self.follow("to stop at the write, run:", input="o", env=path)
        self.assertIn(f"damage.c:{line_of(self.source, 'overrun')}: ", errors_in(result)[-1])

    def test_no_directory_is_named_where_it_is_the_current_one(self):
        self.call(MEMDEBUG, "run", "--report=out", "./program", input="o")
        text = self.succeed(MEMDEBUG, "report", "out").stdout
        self.assertIn(f"{shlex.quote(str(MEMDEBUG))} run --pinpoint -- ./program\n", text)
        self.assertNotIn("cd .", text)
