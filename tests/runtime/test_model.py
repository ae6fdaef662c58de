"""Seeded random calls: nothing is reported but what was planted, by every engine alike."""

import re

from runtime.common import PROGRAMS, RuntimeCase

ENGINES = ("walk", "portable", "scan", "pages", "auto")


class Model(RuntimeCase):
    SOURCE = PROGRAMS / "model.c"
    FLAGS = ("-O2",)

    def test_no_false_report(self):
        settings = ("", "quarantine=0", "guard=40:init=off", "fence=after", "fence=before:stack=3")
        for seed, options in enumerate(settings):
            with self.subTest(options):
                self.assert_clean(self.play("correct", seed, options=options))

    def test_correct_calls(self):
        self.assert_clean(self.play("correct", 9, options="validate_every=20"))

    def test_threads(self):
        for options in ("quarantine=4k", "validate:validate_every=400"):
            self.assert_clean(self.play("threads", 1, options=options))
        self.assert_clean(self.play_without("barriers", "threads", 2))

    def findings(self, result):
        """Checks that the call after each planting reported it and nothing else was reported."""
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr[-2000:])
        text = re.sub(r"^memdebug: engine=pages cannot work.*\n", "", result.stderr, flags=re.M)
        *rounds, rest = text.split("called\n")
        self.assertEqual(rest, "")
        self.assertGreater(len(rounds), 40)
        for one in rounds:
            kind, size, address = re.match(r"planted (\S+) (\d+) (\S+)\n", one).groups()
            self.assertEqual(one.count(": error: "), 1, one)
            self.assertRegex(one, rf" {size}-byte block.* \[{kind}\]")
            self.assertIn(f"the block is at {address}\n", one)
        return re.findall(r"^.*(?:error:|note: block #).*$", text, re.MULTILINE)

    def test_engines_agree_with_a_naive_walk(self):
        for scenario in (("planted", 1), ("planted", 2), ("planted_alone", 3)):
            walked, *others = (
                self.findings(self.play(*scenario, options=f"engine={engine}", env={"PATH": ""}))
                for engine in ENGINES
            )
            for found in others:
                self.assertEqual(found, walked)

    def test_untouched_blocks_get_no_huge_pages(self):
        self.assert_clean(self.play("untouched_among_dense", options="validate=off"))

    def test_without_huge_pages(self):
        self.findings(self.play_without("page-advice", "planted_alone", 4, env={"PATH": ""}))

    def test_without_tracking(self):
        for feature in ("userfaultfd", "userfaultfd-fatally"):
            for engine in ("auto", "pages"):
                result = self.play_without(
                    feature, "planted", 3, options=f"engine={engine}", env={"PATH": ""}
                )
                self.findings(result)
                self.assertEqual("cannot work here" in result.stderr, engine == "pages")
