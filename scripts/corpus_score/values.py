"""Scores memdebug, Memcheck and MemorySanitizer on the bugs in tests/corpus/unset."""

import json
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from corpus_score.checkers import Finding, Verdict, judge_stack, lines_named, memcheck
from corpus_score.corpus import CORPUS, Bug, Workshop
from corpus_score.figures import WORDS
from devtools import markdown
from devtools.commands import BUILD, ROOT, Failure

PAGE = ROOT / "docs" / "values.md"
FALSE_REPORT = "reports the twin"


def unset_bugs() -> list[Bug]:
    return [Bug(source) for source in sorted(CORPUS.glob("unset/*.c"))]


def findings_of(workshop: Workshop, bug: Bug, fixed: bool) -> list[Finding]:
    program = workshop.program(bug, "values", fixed)
    report = program.with_name(f"{program.name}.jsonl")
    workshop.run(workshop.runner, "run", "--report", report, "--", program)
    records = map(json.loads, report.read_text().splitlines())
    return [record for record in records if record["record"] == "finding"]


def memdebug(workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    findings = findings_of(workshop, bug, fixed)
    if not findings:
        return Verdict.MISSED
    return Verdict.EXACT if bug.line("bug") in lines_named(bug, findings[0]) else Verdict.FOUND


def memory_sanitizer(workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    # Older versions cannot start if addresses are randomised as widely as new kernels do it.
    result = workshop.run("setarch", "-R", workshop.program(bug, "msan", fixed))
    if result.returncode != 0 and "use-of-uninitialized-value" not in result.stderr:
        raise Failure(f"MemorySanitizer does not run here:\n{result.stderr}")
    return judge_stack(bug, re.search(r"(?:^ +#\d+ .*\n)+", result.stderr, re.MULTILINE))


CHECKERS: dict[str, Callable[[Workshop, Bug, bool], Verdict]] = {
    "memdebug": memdebug,
    "Memcheck": memcheck,
    "MemorySanitizer": memory_sanitizer,
}


def score(workshop: Workshop, bug: Bug) -> list[str]:
    return [
        FALSE_REPORT if checker(workshop, bug, True) else WORDS[checker(workshop, bug, False)]
        for checker in CHECKERS.values()
    ]


def main(write: bool) -> int:
    """Returns 1 if memdebug reported a twin."""
    with tempfile.TemporaryDirectory(prefix="memdebug-corpus-") as scratch:
        workshop = Workshop(BUILD, Path(scratch))
        scores = {bug: score(workshop, bug) for bug in unset_bugs()}
    columns = list(zip(*scores.values(), strict=True))
    rows = [[f"`{bug.source.stem}`", *row] for bug, row in scores.items()]
    found = (str(column.count("exact") + column.count("found")) for column in columns)
    table = markdown.table(["Program", *CHECKERS], [*rows, [f"Found, of {len(rows)}", *found]])
    print(table)
    if write:
        markdown.replace_sections(PAGE, {"scores": table})
    return int(FALSE_REPORT in columns[0])
