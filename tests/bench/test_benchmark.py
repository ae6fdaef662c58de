"""The benchmark's measuring, arithmetic and publishing. Nothing here depends on speed."""

import sys
from contextlib import redirect_stderr
from io import StringIO
from xml.etree import ElementTree

from support import BUILD, ROOT, Case

sys.path.insert(0, str(ROOT / "scripts"))

import benchmark
from benchmark import chart, compiling, figures, validating
from benchmark.programs import Programs
from benchmark.results import Cost, Results, paired_ratio
from benchmark.workloads import Workload
from corpus_score.checkers import Verdict
from corpus_score.corpus import CORPUS, Bug
from corpus_score.figures import one_run_targets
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

    def test_processor_time_counts_children_and_not_waiting(self):
        spin = "import time\nwhile time.process_time() < 0.1: pass"
        run = self.programs.time("sh", "-c", '"$@"; sleep 0.2', "sh", sys.executable, "-c", spin)
        self.assertGreaterEqual(run.processor_seconds, 0.09)
        self.assertLess(run.processor_seconds, run.seconds)

    def test_the_generated_source_compiles_without_a_word(self):
        source = compiling.generated_source(self.programs, 2)
        for compiler in ("plain", "memdebug"):
            run = self.programs.time(*self.programs.compilers[compiler], "-Wall", "-c", source)
            self.assertEqual(run.errors, "")

    def test_slow_run_is_stopped(self):
        self.assertTrue(self.programs.attempt("sleep", 600, limit=1).stopped)

    def test_failed_run_gives_no_figure(self):
        with self.assertRaisesRegex(Failure, "ended with status 1, not 0"):
            self.programs.time("false")

    def test_workloads_print_what_their_plain_builds_print(self):
        small = (("churn", 50_000, 2), ("exchange", 20), ("server", 100), ("pipeline", 100))
        for program, *arguments in small:
            plain, checked = (
                self.programs.time(*self.programs.command(program, tool), *arguments)
                for tool in ("plain", "memdebug")
            )
            self.assertRegex(plain.output, r"^[1-9]")
            self.assertEqual((checked.output, checked.errors), (plain.output, ""))

    def test_the_hard_case_has_a_figure_for_each_level_and_kernel(self):
        results = Results()
        validating.unchecked_code(self.programs, 1, results, blocks=20)
        self.assertEqual([len(row) for row in results.rows["unchecked"]], [3, 3])
        self.assertEqual(len(results.targets), 2)

    def test_a_validated_run_that_is_stopped_misses_its_target(self):
        endless = Workload("Endless", "churn", (200_000, 1))
        self.programs.options = "engine=walk"
        results = Results()
        validating.whole_program(endless, 10**9, self.programs, 1, results, patience=1)
        self.assertRegex(figures.tables(results)["validating"], r"Endless .* over \d+x")
        self.assertEqual([target.met for target in results.targets], [False])


class Publishing(Case):
    def test_ratio_is_the_median_of_the_pairs(self):
        self.assertEqual(paired_ratio([2, 30, 12], [1, 10, 3]), 3)

    def test_each_level_has_its_own_targets(self):
        costs = {
            "plain": Cost(1, 1, 10, False),
            "memdebug": Cost(1.7, 1.7, 21, False),
            "calls": Cost(1.3, 1.3, 19, False),
            "asan": Cost(1.8, 1.5, 90, False),  # The verdict follows the printed ratio.
        }
        results = benchmark.combine({"duktape": Results(costs={"Duktape": costs})})
        verdicts = [(target.found, target.met) for target in results.targets]
        self.assertEqual(verdicts[:3], [("1.70x", True), ("no", False), ("21.0 MiB", False)])
        self.assertEqual(verdicts[3:], [("1.30x", False), ("yes", True), ("19.0 MiB", True)])

    def test_a_page_is_written_only_from_every_row(self):
        arguments = ["churn", "--write", "--keep", str(self.dir)]
        for row in set(benchmark.ROWS) - {"churn", "flat"}:
            benchmark.kept(self.dir, row).touch()
        with redirect_stderr(StringIO()) as errors, self.assertRaises(SystemExit):
            benchmark.parse(arguments)
        self.assertRegex(errors.getvalue(), "with them: flat\n")
        benchmark.kept(self.dir, "flat").touch()
        self.assertEqual(benchmark.parse(arguments).rows, ["churn"])

    def test_a_section_stands_for_its_rows(self):
        rows = benchmark.parse(["compiling", "flat"]).rows
        self.assertEqual(rows, ["build", "compile", "growth", "flat"])

    def test_the_page_has_a_place_for_every_table(self):
        page = self.write("page.md", benchmark.PAGE.read_text())
        markdown.replace_sections(page, {name: f"new {name}." for name in figures.HEADINGS})
        for name in figures.HEADINGS:
            self.assertIn(f"new {name}.", page.read_text())

    def test_one_run_must_beat_each_peer_at_the_exact_line(self):
        missed, found, exact = Verdict
        rows = {
            "overrun/join_path": (exact, exact, missed),
            "overrun/hex_terminator": (found, missed, found),
            "pool/never_returned": (exact, missed, exact),
            "other/unset_flag": (missed, exact, exact),
        }
        checkers = ("default", "AddressSanitizer", "Memcheck")
        scores = {
            Bug(CORPUS / f"{name}.c"): dict(zip(checkers, row, strict=True))
            for name, row in rows.items()
        }
        verdicts = [(target.found, target.met) for target in one_run_targets(scores)]
        self.assertEqual(verdicts, [("1", False), ("1", True), ("2", True), ("2", True)])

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
