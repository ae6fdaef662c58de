"""Measures memdebug's time and memory beside the plain build and other heap checkers."""

import argparse
import pickle
import tempfile
from pathlib import Path

from benchmark import compiling, figures, scaling, validating, workloads
from benchmark.programs import LEVELS, TOOLS, Programs
from benchmark.results import Results
from devtools.commands import BUILD, ROOT

PAGE = ROOT / "docs" / "performance.md"
SECTIONS = {
    "programs": tuple(workloads.WORKLOADS),
    "validating": tuple(validating.ROWS),
    "scaling": tuple(scaling.ROWS),
    "compiling": tuple(compiling.ROWS),
}
OTHER_ROWS = {**validating.ROWS, **scaling.ROWS, **compiling.ROWS}
ROWS = (*workloads.WORKLOADS, *OTHER_ROWS)


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="dev.py bench", description=__doc__)
    choices = "; ".join(f"{name} ({', '.join(rows)})" for name, rows in SECTIONS.items())
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"sections or their rows: {choices}")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, help="what to run the workloads under")
    parser.add_argument(
        "--rounds", type=int, default=11, help="paired runs per figure (default 11)"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="keep the programs and each row's figures here"
    )
    parser.add_argument("--options", default="", help="MEMDEBUG_OPTIONS for every run")
    parser.add_argument("--verbose", action="store_true", help="print each command that is timed")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    arguments = parser.parse_args(argv)
    arguments.rows = [row for name in arguments.rows for row in SECTIONS.get(name, (name,))]
    for row in arguments.rows:
        if row not in ROWS:
            parser.error(f"there is no row {row!r}; the sections and rows are: {choices}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if arguments.write and (arguments.tools or arguments.options):
        parser.error("--write needs every tool and the default options")
    if arguments.write and arguments.rows:
        others = (row for row in ROWS if row not in arguments.rows)
        if absent := [
            r for r in others if not (arguments.keep and kept(arguments.keep, r).exists())
        ]:
            parser.error(f"--write needs these rows too, or a --keep with them: {' '.join(absent)}")
    return arguments


def kept(directory: Path, row: str) -> Path:
    return directory / f"{row}.figures"


def measure(
    programs: Programs, rows: list[str], arguments: argparse.Namespace
) -> dict[str, Results]:
    tools = [tool for tool in TOOLS if tool in (arguments.tools or TOOLS) or tool == "plain"]
    print(f"Building the programs in {programs.directory}")
    chosen = (each.program for row, each in workloads.WORKLOADS.items() if row in rows)
    programs.compile_in_parallel(chosen, tools)
    found = {}
    for row in rows:
        print(f"Measuring {row}")
        results = found[row] = Results(rounds={arguments.rounds})
        if row in OTHER_ROWS:
            OTHER_ROWS[row](programs, arguments.rounds, results)
        else:
            workloads.measure(programs, row, tools, arguments.rounds, results)
        if not (arguments.tools or arguments.options):
            kept(programs.directory, row).write_bytes(pickle.dumps(results))
    return found


def combine(found: dict[str, Results]) -> Results:
    results = Results()
    for row in workloads.WORKLOADS:
        results.add(found.get(row, Results()))
    for level in LEVELS:
        workloads.judge(results, level)
    workloads.judge_values(results)
    for row in OTHER_ROWS:
        results.add(found.get(row, Results()))
    results.targets.sort(key=lambda target: target.measure.partition(":")[0])
    return results


def main(argv: list[str]) -> int:
    """Returns 1 if a target was missed."""
    arguments = parse(argv)
    with tempfile.TemporaryDirectory(prefix="memdebug-bench-") as scratch:
        directory = (arguments.keep or Path(scratch)).resolve()
        programs = Programs(BUILD, directory, arguments.options, arguments.verbose)
        found = measure(programs, arguments.rows or list(ROWS), arguments)
        if arguments.write:
            found = {row: pickle.loads(kept(directory, row).read_bytes()) for row in ROWS}
    results = combine(found)
    figures.show(results)
    if arguments.write:
        figures.publish(results, PAGE)
    return 0 if all(target.met for target in results.targets) else 1
