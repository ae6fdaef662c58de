"""Runs CTest, and lists the skipped cases, which CTest counts as passed."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from devtools.commands import JOBS, run


def print_skipped(log: str) -> None:
    reasons = Counter(re.findall(r" \.\.\. skipped ['\"](.*)['\"]$", log, re.MULTILINE))
    for reason, count in reasons.most_common():
        print(f"Skipped {count} {'case' if count == 1 else 'cases'}: {reason}")


def run_tests(build: Path, arguments: Sequence[str]) -> None:
    # Tests spend much of their time waiting for short-lived processes and for timeouts.
    settings = ["--output-on-failure", "--no-tests=error", f"-j{2 * JOBS}"]
    log = build / "Testing" / "Temporary" / "LastTest.log"
    log.unlink(missing_ok=True)
    try:
        run("ctest", "--test-dir", build, *settings, *arguments)
    finally:
        if log.exists():
            print_skipped(log.read_text(errors="replace"))
