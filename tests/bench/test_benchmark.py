"""The benchmark's measuring, arithmetic and publishing. Nothing here depends on speed."""

import sys
from xml.etree import ElementTree

from support import BUILD, ROOT, Case

sys.path.insert(0, str(ROOT / "scripts"))

from benchmark import chart, workloads
from benchmark.programs import Programs
from benchmark.results import Cost, Results, paired_ratio
from devtools import markdown
from devtools.commands import Failure


class Measuring(Case):
    def setUp(self):
        super().setUp()
        self.programs = Programs(BUILD, self.dir)

    def test_peak_memory_is_the_programs_own(self):
        small = self.programs.time("true")
        large = self.programs.time(sys.executable, "-c", "print(len(b'x' * (64 << 20)))")
        self.assertLess(small.mebibytes, 8)
        self.assertGreater(large.mebibytes, 64)
        self.assertEqual(large.output, str(64 << 20))

    def test_slow_run_is_stopped(self):
        self.assertTrue(self.programs.attempt("sleep", 600, limit=1).stopped)

    def test_failed_run_gives_no_figure(self):
        with self.assertRaisesRegex(Failure, "ended with status 1, not 0"):
            self.programs.time("false")

    def test_threaded_workloads_print_what_their_plain_builds_print(self):
        for program, *arguments in (("churn", 50_000, 2), ("exchange", 20)):
            plain, checked = (
                self.programs.time(*self.programs.command(program, tool), *arguments)
                for tool in ("plain", "memdebug")
            )
            self.assertRegex(plain.output, r"^[1-9]")
            self.assertEqual((checked.output, checked.errors), (plain.output, ""))


class Publishing(Case):
    def test_ratio_is_the_median_of_the_pairs(self):
        self.assertEqual(paired_ratio([2, 30, 12], [1, 10, 3]), 3)

    def test_targets_are_met_or_missed(self):
        costs = {
            "plain": Cost(1, 1, 10, False),
            "memdebug": Cost(1.3, 1.3, 19, False),
            "asan": Cost(1.2, 1.2, 90, False),
        }
        results = Results(costs={"Duktape": costs})
        workloads.judge(results)
        verdicts = [(target.found, target.met) for target in results.targets]
        self.assertEqual(verdicts, [("1.30x", False), ("no", False), ("19.0 MiB", True)])

    def test_only_the_named_section_changes(self):
        page = self.write("page.md", "a\n<!-- x -->\nold\n<!-- /x -->\nb\n")
        markdown.replace_sections(page, {"x": "new"})
        expected = "a\n<!-- x -->\n\nnew\n\n<!-- /x -->\nb\n"
        self.assertEqual(page.read_text(), expected)
        with self.assertRaisesRegex(Failure, "no section between <!-- y -->"):
            markdown.replace_sections(page, {"x": "newer", "y": "other"})
        self.assertEqual(page.read_text(), expected)

    def test_chart_has_logarithmic_axes(self):
        curves = {name: {10: 1.0, 100: 10.0, 1000: 100.0} for name in ("a<", "b", "c", "d")}
        circles = ElementTree.fromstring(chart.draw(curves)).findall("{*}circle")
        points = [(float(circle.get("cx")), float(circle.get("cy"))) for circle in circles]
        middle = ((chart.LEFT + chart.RIGHT) / 2, (chart.TOP + chart.BOTTOM) / 2)
        self.assertEqual(points[:3], [(chart.LEFT, chart.BOTTOM), middle, (chart.RIGHT, chart.TOP)])
