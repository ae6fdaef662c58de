"""Running one program under one checker, and judging the first thing that it reports."""

import json
import re
import subprocess
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

from corpus_score.corpus import Bug, Workshop

Finding = dict[str, Any]

OPTIONS = {
    "default": "",
    "validate": "validate=on",
    "fence=after": "fence=after",
    "fence=after:fence_align=1": "fence=after:fence_align=1",
    "fence=before": "fence=before",
    "leaks=libraries:stack=16": "leaks=libraries:stack=16",
}
PINPOINT = "--pinpoint"
PINPOINT_FALLBACK = "--pinpoint, no watchpoints"
MODES = (*OPTIONS, PINPOINT, PINPOINT_FALLBACK)
CALLS = "--level calls"


class Verdict(IntEnum):
    MISSED = 0
    FOUND = 1
    EXACT = 2


def run_memdebug(
    workshop: Workshop, program: Path, mode: str
) -> tuple[subprocess.CompletedProcess[str], list[Finding]]:
    report = program.with_name(f"{program.name}.jsonl")
    report.write_text("")
    if mode in OPTIONS:
        result = workshop.run(program, MEMDEBUG_OPTIONS=f"report={report.name}:{OPTIONS[mode]}")
    else:
        prefix: list[Path | str] = [workshop.deny, "all"] if mode == PINPOINT_FALLBACK else []
        words = ("run", "--pinpoint", "--report", report, "--", program)
        result = workshop.run(*prefix, workshop.runner, *words)
    records = map(json.loads, report.read_text().splitlines())
    return result, [record for record in records if record["record"] == "finding"]


def lines_named(bug: Bug, finding: Finding) -> list[int]:
    """The program's lines in a finding's heading and stack; a leak's stack is its allocation's."""
    places = [finding["location"], *finding.get("stack", [])]
    if finding["kind"] == "leak":
        places += finding["notes"][0].get("stack", [])
    return [place["line"] for place in places if place.get("file") == str(bug.source)]


def comes_later(finding: Finding) -> bool:
    """Whether it was made at some other line than the one that did the damage."""
    return bool(finding.get("late")) and "during" not in finding


def memdebug(compiler: str, mode: str, workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    _, findings = run_memdebug(workshop, workshop.program(bug, compiler, fixed), mode)
    if not findings:
        return Verdict.MISSED
    exact = bug.line("bug") in lines_named(bug, findings[0]) and not comes_later(findings[0])
    return Verdict.EXACT if exact else Verdict.FOUND


def judge_stack(bug: Bug, stack: re.Match[str] | None) -> Verdict:
    if not stack:
        return Verdict.MISSED
    named = re.search(rf"\b{re.escape(bug.source.name)}:{bug.line('bug')}\b", stack[0])
    return Verdict.EXACT if named else Verdict.FOUND


def address_sanitizer(workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    # Its stricter string checks and full allocation stacks are off by default.
    options = "strict_string_checks=1:fast_unwind_on_malloc=0"
    result = workshop.run(workshop.program(bug, "asan", fixed), ASAN_OPTIONS=options)
    return judge_stack(bug, re.search(r"(?:^ +#\d+ .*\n)+", result.stderr, re.MULTILINE))


def memcheck(workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    program = workshop.program(bug, "plain", fixed)
    result = workshop.run("valgrind", "--quiet", "--leak-check=full", program)
    return judge_stack(
        bug, re.search(r"(?:^==\d+== +(?:at|by) .*\n)+", result.stderr, re.MULTILINE)
    )


def mcheck(workshop: Workshop, bug: Bug, fixed: bool) -> Verdict:
    """Its messages never name a line. Those of glibc's own free count for it too."""
    result = workshop.run(workshop.program(bug, "mcheck", fixed))
    complaint = re.search(r"memory clobbered|freed twice|free\(\)|malloc\(\)", result.stderr)
    return Verdict.FOUND if complaint else Verdict.MISSED


PEERS = {"AddressSanitizer": address_sanitizer, "Memcheck": memcheck}
RIVALS = {**PEERS, "mcheck_pedantic": mcheck}
CHECKERS: dict[str, Callable[[Workshop, Bug, bool], Verdict]] = {
    **{mode: partial(memdebug, "memdebug", mode) for mode in MODES},
    CALLS: partial(memdebug, "calls", "default"),
    **RIVALS,
}
