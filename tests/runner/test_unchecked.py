"""A run in which a check could not be made is never shown as clean."""

import json
from xml.etree import ElementTree

from runner.records import FORMATS, ReportCase, leak, lines, record
from support import MEMDEBUG

REASON = "the sandbox <forbids> it"


def process(pid, *gaps):
    unchecked = (record("unchecked", pid, what=what, reason=REASON) for what in gaps)
    return (record("start", pid, program=f"/opt/app{pid}"), *unchecked)


class Reports(ReportCase):
    def test_every_format_shows_it(self):
        for form in (*FORMATS, "suppressions"):
            self.write("in.jsonl", lines(*process(1, "leaks")))
            text = self.succeed(MEMDEBUG, "report", "--format", form, "in.jsonl").stdout
            self.assertRegex(text, "the sandbox .+forbids.+ it", form)
        self.assertEqual(
            self.convert("text", *process(1, "leaks")),
            f"memdebug: warning: leaks were not checked in /opt/app1: {REASON}\n"
            "no findings, but not everything was checked\n",
        )

    def test_processes_are_counted_across_files(self):
        self.write("a", lines(*process(1, "fences", "fences"), *process(2, "novel")))
        self.write("b", lines(*process(1, "fences")))
        report = json.loads(self.succeed(MEMDEBUG, "report", "--format=json", "a", "b").stdout)
        gaps = [(each["what"], each["processes"]) for each in report["unchecked"]]
        self.assertEqual(gaps, [("fences", 2), ("novel", 1)])

    def test_junit_skips_a_test_and_passes_none(self):
        (suite,) = ElementTree.fromstring(self.convert("junit", *process(1, "heap")))
        self.assertEqual([[child.tag for child in case] for case in suite], [["skipped"]])
        self.assertEqual((suite.get("tests"), suite.get("skipped")), ("1", "1"))


class Status(ReportCase):
    def run_with(self, records, *flags):
        """Runs a command that writes these records, as instrumented processes would."""
        self.write("records", lines(*records))
        script = 'cat records >> "${MEMDEBUG_OPTIONS##*report=}"'
        result = self.call(MEMDEBUG, "run", *flags, "--", "sh", "-c", script)
        self.assertIn(REASON, result.stderr)
        return result

    def test_by_what_was_not_checked_and_where(self):
        for what, alone, among_others, allowed in (
            ("leaks", 2, 2, 0),
            ("heap", 0, 0, 0),
            ("fences", 0, 0, 0),
            ("novel", 0, 0, 0),
            ("code", 2, 0, 0),
            ("everything", 2, 0, 2),
        ):
            results = (
                self.run_with(process(1, what)),
                self.run_with((*process(1, what), *process(2))),
                self.run_with(process(1, what), "--allow-unchecked"),
            )
            statuses = [result.returncode for result in results]
            self.assertEqual(statuses, [alone, among_others, allowed], what)

    def test_a_program_with_its_own_malloc_is_not_told_to_rebuild(self):
        self.assertNotIn("memrewrite", self.run_with(process(1, "everything")).stderr)

    def test_a_finding_decides_the_status_and_the_record_is_kept(self):
        result = self.run_with((*process(7, "leaks"), leak(3, 5)), "--report=out")
        self.assertEqual(result.returncode, 23)
        self.assertIn(REASON, self.succeed(MEMDEBUG, "report", "out").stdout)
