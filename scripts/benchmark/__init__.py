"""Measures memdebug's time and memory beside the plain build and other heap checkers."""

import argparse
import tempfile
from pathlib import Path

from benchmark import figures, scaling, workloads
from benchmark.programs import TOOLS, Programs
from benchmark.results import Results
from devtools.commands import BUILD, ROOT

PAGE = ROOT / "docs" / "performance.md"
ROWS = (*workloads.WORKLOADS, *scaling.ROWS)


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="dev.py bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {' '.join(ROWS)}")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, help="what to run the workloads under")
    parser.add_argument(
        "--rounds", type=int, default=21, help="paired runs per figure (default 21)"
    )
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep and reuse the programs here")
    parser.add_argument("--options", default="", help="MEMDEBUG_OPTIONS for every run")
    parser.add_argument("--verbose", action="store_true", help="print each command that is timed")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    arguments = parser.parse_args(argv)
    for row in arguments.rows:
        if row not in ROWS:
            parser.error(f"there is no row {row!r}; the rows are: {' '.join(ROWS)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if arguments.write and (arguments.rows or arguments.tools or arguments.options):
        parser.error("--write needs a full run with the default options")
    return arguments


def measure(programs: Programs, rows: list[str], tools: list[str], rounds: int) -> Results:
    results = Results()
    workloads.measure(
        programs, [row for row in rows if row in workloads.WORKLOADS], tools, rounds, results
    )
    for row in rows:
        if row in scaling.ROWS:
            print(f"Measuring {row}")
            scaling.ROWS[row](programs, rounds, results)
    return results


def main(argv: list[str]) -> int:
    """Returns 1 if a target was missed."""
    arguments = parse(argv)
    with tempfile.TemporaryDirectory(prefix="memdebug-bench-") as scratch:
        directory = (arguments.keep or Path(scratch)).resolve()
        programs = Programs(BUILD, directory, arguments.options, arguments.verbose)
        results = measure(
            programs, arguments.rows or list(ROWS), arguments.tools or list(TOOLS), arguments.rounds
        )
    figures.show(results)
    if arguments.write:
        figures.publish(results, PAGE)
    return 0 if all(target.met for target in results.targets) else 1
