"""Scores memdebug, AddressSanitizer, Memcheck and mcheck on the bugs in tests/corpus."""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmark import summary
from corpus_score import figures, values
from corpus_score.checkers import CHECKERS, Verdict
from corpus_score.corpus import Bug, Workshop, all_bugs
from devtools import markdown
from devtools.commands import BUILD, JOBS, ROOT, Failure

PAGE = ROOT / "docs" / "detection.md"


def score(workshop: Workshop, bug: Bug) -> dict[str, Verdict]:
    verdicts = {}
    for name, checker in CHECKERS.items():
        # A checker that objects to the twin would make its findings meaningless.
        if checker(workshop, bug, True) != Verdict.MISSED:
            raise Failure(f"{name} reports the corrected twin of {bug.name}")
        verdicts[name] = checker(workshop, bug, False)
    return verdicts


def main(argv: list[str]) -> int:
    """Returns 1 if a target was missed."""
    parser = argparse.ArgumentParser(prog="dev.py corpus", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="only the bugs whose path has NAME"
    )
    parser.add_argument("--write", action="store_true", help="update docs/detection.md")
    parser.add_argument(
        "--values", action="store_true", help="score the uninitialised values, for docs/values.md"
    )
    arguments = parser.parse_args(argv)
    if arguments.values:
        return values.main(arguments.write)
    if arguments.write and arguments.names:
        parser.error("--write needs the whole corpus")
    bugs = [bug for bug in all_bugs() if any(name in bug.name for name in arguments.names or [""])]
    if not bugs:
        parser.error(f"no bug's path has {' or '.join(arguments.names)}")

    print(f"Scoring {len(bugs)} bugs and their twins")
    with tempfile.TemporaryDirectory(prefix="memdebug-corpus-") as scratch:
        workshop = Workshop(BUILD, Path(scratch))
        with ThreadPoolExecutor(JOBS) as pool:
            scores = dict(zip(bugs, pool.map(lambda bug: score(workshop, bug), bugs), strict=True))
        has_watchpoints = workshop.has_watchpoints()
    print(figures.each_bug(scores), figures.totals(scores), sep="\n\n")
    if arguments.names:
        return 0
    targets = figures.targets(scores)
    print(f"\n{summary.target_table(targets)}")
    if arguments.write:
        watchpoints = "available" if has_watchpoints else "not available"
        sections = {
            "totals": figures.totals(scores),
            "targets": summary.target_table(targets),
            "missed": figures.missed(scores),
            "machine": f"{summary.machine()}\nHardware watchpoints were {watchpoints}.",
        }
        markdown.replace_sections(PAGE, sections)
    return 0 if all(target.met for target in targets) else 1
