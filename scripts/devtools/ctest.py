"""Runs CTest in the two tiers of tests/tiers.py, and says what did not run."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from devtools.commands import JOBS, Failure, run


def run_tier(build: Path, tier: str, ledger: str, arguments: Sequence[str]) -> tuple[bool, str]:
    """Returns whether the tier passed, and its log."""
    log = build / "Testing" / "Temporary" / "LastTest.log"
    log.unlink(missing_ok=True)
    environment = ["env", f"MEMDEBUG_TEST_TIER={tier}", f"MEMDEBUG_TEST_LEDGER={ledger}"]
    # Tests spend much of their time waiting for short-lived processes and for timeouts.
    settings = ["--output-on-failure", "--no-tests=ignore", f"-j{2 * JOBS}"]
    passed = True
    try:
        run(*environment, "ctest", "--test-dir", build, *settings, *arguments)
    except Failure:
        passed = False
    return passed, log.read_text(errors="replace") if log.exists() else ""


def cases(count: int) -> str:
    return f"{count} {'case' if count == 1 else 'cases'}"


def run_tests(
    build: Path, arguments: Sequence[str], prepare_rest: Callable[[], None] | None = None
) -> None:
    """Runs the everyday tier. Given PREPARE_REST, calls that and runs all other cases too."""
    with tempfile.TemporaryDirectory(prefix="memdebug-ledger-") as ledger:
        passed, log = run_tier(build, "everyday", ledger, arguments)
        outcomes = {"everyday": passed}
        if prepare_rest:
            prepare_rest()
            scripts = ["--build-config", "validate", "--label-regex", "script", *arguments]
            outcomes["remaining"], rest = run_tier(build, "rest", ledger, scripts)
            log += rest
            # CTest counts a skipped case as passed.
            reasons = Counter(re.findall(r"(?:^| \.\.\. )skipped ['\"](.*)['\"]$", rest, re.M))
            for reason, count in reasons.most_common():
                print(f"Skipped {cases(count)}: {reason}")
        elif left := sum(map(int, re.findall(r"^(\d+) left for ", log, re.M))):
            print(f"`dev.py test --all` adds {cases(left)}: slow ones, and those for other tools.")
    if failed := [tier for tier, passed in outcomes.items() if not passed]:
        raise Failure(f"some of the {' and the '.join(failed)} tests failed")
    if not re.search(r"^\d+/\d+ Test", log, re.M):
        raise Failure("no test ran")


def run_rewriter_tests(build: Path, arguments: Sequence[str]) -> None:
    """Runs every case, of either tier, of the tests whose results rest on libclang."""
    passed, _ = run_tier(build, "", "", ["--label-regex", "libclang", *arguments])
    if not passed:
        raise Failure(f"some of the rewriter's tests failed in {build}")
