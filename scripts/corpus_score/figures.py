"""The scores as tables."""

from collections.abc import Iterable, Mapping

from benchmark.results import Target
from corpus_score.checkers import CALLS, CHECKERS, MODES, PEERS, RIVALS, Verdict
from corpus_score.corpus import Bug
from devtools.markdown import table

Scores = Mapping[Bug, Mapping[str, Verdict]]

WORDS = {Verdict.MISSED: "-", Verdict.FOUND: "found", Verdict.EXACT: "exact"}


def count(scores: Scores, checkers: Iterable[str], least: Verdict) -> int:
    """The bugs for which one of the checkers did at least this well."""
    return sum(any(row[name] >= least for name in checkers) for row in scores.values())


def each_bug(scores: Scores) -> str:
    rows = [[bug.name, *(WORDS[row[name]] for name in CHECKERS)] for bug, row in scores.items()]
    return table(["Bug", *CHECKERS], rows)


def totals(scores: Scores) -> str:
    groups = {
        "memdebug": ["default"],
        **{name: [name] for name in RIVALS},
        **{f"memdebug, `{mode}`": [mode] for mode in (CALLS, *MODES) if mode != "default"},
        "memdebug, best of its modes": list(MODES),
    }
    rows = [
        [title, *(str(count(scores, names, least)) for least in (Verdict.FOUND, Verdict.EXACT))]
        for title, names in groups.items()
    ]
    return table(["Checker", f"Found, of {len(scores)}", "Exact line"], rows)


def missed(scores: Scores) -> str:
    rows = [
        [f"`{bug.name}`", bug.summary, ", ".join(name for name in RIVALS if row[name]) or "none"]
        for bug, row in scores.items()
        if not any(row[mode] for mode in MODES)
    ]
    return table(["Program", "What it does", "Found by"], rows)


def one_run_targets(scores: Scores) -> list[Target]:
    heap = {bug: row for bug, row in scores.items() if bug.is_on_heap}
    misuses = {bug: row for bug, row in heap.items() if not bug.is_leak}
    found = []
    for title, group in (("heap and pool bugs, leaks aside", misuses), ("bugs, with leaks", heap)):
        ours = count(group, ["default"], Verdict.EXACT)
        for peer in PEERS:
            theirs = count(group, [peer], Verdict.EXACT)
            measure = f"One default run, exact line: {len(group)} {title}"
            found.append(Target(measure, f"more than {peer}'s {theirs}", str(ours), ours > theirs))
    return found


def targets(scores: Scores) -> list[Target]:
    found = count(scores, MODES, Verdict.FOUND)
    best_rival = max(count(scores, [name], Verdict.FOUND) for name in RIVALS)
    share = count(scores, MODES, Verdict.EXACT) / max(found, 1)
    return [
        *one_run_targets(scores),
        Target(
            "Bugs found across modes",
            f"more than {best_rival}, the best other tool's",
            str(found),
            found > best_rival,
        ),
        Target("Exact line, of those found", "at least 95%", f"{share:.0%}", share >= 0.95),
    ]
