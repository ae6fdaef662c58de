"""Each level and mode reports the corpus's bugs as expected.txt says, and none of their twins."""

import sys
import tempfile
import unittest
from pathlib import Path

from support import BUILD, ROOT

sys.path.insert(0, str(ROOT / "scripts"))

from corpus_score.checkers import (
    MODES,
    PINPOINT,
    PINPOINT_FALLBACK,
    comes_later,
    lines_named,
    run_memdebug,
)
from corpus_score.corpus import CORPUS, Workshop, all_bugs

AFTER_THE_FACT = ("found", "next", "exit", "late")


def read_expectations():
    lines = (CORPUS / "expected.txt").read_text().splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {
        name: (kind, accesses, dict(zip(MODES, cells, strict=True)))
        for name, kind, accesses, *cells in rows
    }


def note_lines(finding, *roles):
    notes = (note for note in finding.get("notes", []) if note["role"] in roles)
    return [note["location"].get("line") for note in notes]


class Corpus(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="memdebug-test-")
        cls.addClassCleanup(scratch.cleanup)
        cls.workshop = Workshop(BUILD, Path(scratch.name))

    def run_mode(self, bug, compiler, mode, fixed):
        return run_memdebug(self.workshop, self.workshop.program(bug, compiler, fixed), mode)

    def assert_place(self, bug, finding, outcome):
        if outcome in ("bug", "found", "next"):
            self.assertIn(bug.line(outcome), lines_named(bug, finding))
        elif outcome == "exit":
            self.assertEqual(finding["location"]["line"], bug.line("allocated"))
        elif outcome == "pool":
            self.assertEqual(Path(finding["location"]["file"]).name, "pool.h")
        if bug.line("allocated"):
            self.assertEqual(note_lines(finding, "allocated"), [bug.line("allocated")])
        if bug.line("freed"):
            self.assertIn(bug.line("freed"), note_lines(finding, "freed", "wrapper"))

    def assert_report(self, bug, compiler, mode, kind, outcome):
        result, findings = self.run_mode(bug, compiler, mode, fixed=False)
        if outcome == "-":
            self.assertEqual(findings, [])
            return
        kind = "invalid-free" if outcome == "knock-on" else kind
        # With stacks on, one line has a leak report for each path that reaches it.
        count = max(len(findings), 1) if kind == "leak" and "stack=" in mode else 1
        self.assertEqual([finding["kind"] for finding in findings], [kind] * count, result.stderr)
        self.assertIn(f"[{kind}]", result.stderr)
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(comes_later(findings[0]), outcome in AFTER_THE_FACT, result.stderr)
        if outcome == "knock-on":
            self.assertEqual(findings[0]["location"]["line"], bug.line("freed"))
        else:
            for finding in findings:
                self.assert_place(bug, finding, outcome)

    def test_every_bug_in_every_mode(self):
        expectations = read_expectations()
        self.assertEqual(list(expectations), [bug.name for bug in all_bugs()])
        has_watchpoints = self.workshop.has_watchpoints()
        for bug in all_bugs():
            kind, accesses, outcomes = expectations[bug.name]
            if not has_watchpoints:
                outcomes[PINPOINT] = outcomes[PINPOINT_FALLBACK]
            for mode, outcome in outcomes.items():
                with self.subTest(bug.name, mode=mode, level="calls"):
                    self.assert_report(bug, "calls", mode, kind, outcome)
                at_its_line = accesses == "yes" or (accesses == "loan" and mode != "fence=before")
                with self.subTest(bug.name, mode=mode, level="accesses"):
                    self.assert_report(
                        bug, "memdebug", mode, kind, "bug" if at_its_line else outcome
                    )

    def test_every_twin_in_every_mode(self):
        for bug in all_bugs():
            for mode in MODES:
                with self.subTest(bug.name, mode=mode):
                    result, findings = self.run_mode(bug, "memdebug", mode, fixed=True)
                    self.assertEqual((result.returncode, result.stderr, findings), (0, "", []))
