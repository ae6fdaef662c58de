"""Each program of unset/ that marks its origin is reported with it, and no twin is reported."""

import sys
import tempfile
import unittest
from pathlib import Path

from support import BUILD, ROOT

sys.path.insert(0, str(ROOT / "scripts"))

from corpus_score.corpus import Workshop
from corpus_score.values import findings_of, unset_bugs


class Unset(unittest.TestCase):
    def test_bugs_and_twins(self):
        with tempfile.TemporaryDirectory(prefix="memdebug-test-") as scratch:
            workshop = Workshop(BUILD, Path(scratch))
            for bug in unset_bugs():
                with self.subTest(bug.name):
                    self.assertEqual(findings_of(workshop, bug, fixed=True), [])
                    found = [
                        (
                            each["kind"],
                            each["location"]["line"],
                            each["notes"][0]["location"]["line"],
                        )
                        for each in findings_of(workshop, bug, fixed=False)[:1]
                    ]
                    expected = ("uninitialised", bug.line("bug"), bug.line("origin"))
                    self.assertEqual(found, [expected] if bug.line("origin") else [])
