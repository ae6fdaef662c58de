"""What validation adds to whole programs where the kernel cannot track pages, and its targets."""

from collections.abc import Callable
from functools import partial
from statistics import median

from benchmark.programs import TOOLS, Programs, Run
from benchmark.results import Results, Target, paired_ratio
from benchmark.workloads import WORKLOADS, Workload, cost_of
from devtools.commands import Failure

HEADERS = {
    "validating": ["Program", "Without validation", "With it"],
    "unchecked": ["Build", "`userfaultfd` permitted", "`userfaultfd` refused"],
}
# Each with the most that validation may slow it.
PROGRAMS = {
    **{name: (each, 1.5 if each.has_threads else 1.25) for name, each in WORKLOADS.items()},
    "server": (Workload("Server", "server", (100_000,)), 1.5),
    "pipeline": (Workload("Pipeline", "pipeline", (2_000_000,)), 1.25),
}
# Two builds that do the same work differ by this much.
NOISE = 1.05


def check_same_result(title: str, run: Run, unvalidated: Run) -> None:
    """Standard error may differ: a slow validation says so there."""
    if (run.status, run.output) != (0, unvalidated.output):
        raise Failure(f"{title} had another result when validated\n{run.errors}")


def whole_program(
    workload: Workload,
    most: float,
    programs: Programs,
    rounds: int,
    results: Results,
    patience: int = 10,
) -> None:
    without, validated = (
        programs.command(workload.program, "memdebug", options, "userfaultfd")
        for options in ("", "validate=on")
    )
    bases: list[Run] = []
    runs: list[Run] = []
    for _ in range(rounds):
        bases.append(programs.time(*without, *workload.arguments))
        runs.append(programs.attempt(*validated, *workload.arguments, limit=patience))
        if runs[-1].stopped:
            print(runs[-1].errors, end="")
            bases, runs = bases[-1:], runs[-1:]
            break
        check_same_result(workload.title, runs[-1], bases[-1])
    cost = cost_of(runs, bases)
    row = [workload.title, f"{median(run.seconds for run in bases):.2f} s", cost.slowdown_text]
    results.rows["validating"] = [row]
    results.targets.append(
        Target(
            f"Validation: {workload.title}, against the same program without it",
            f"at most {most:g}x",
            cost.slowdown_text,
            cost.slowdown <= most and not cost.stopped,
        )
    )


def unchecked_code(programs: Programs, rounds: int, results: Results, blocks: int = 25_000) -> None:
    """The hard case: the heap must be read on every call, at either level."""
    kernels = {"": "permitted", "userfaultfd": "refused"}
    levels = ("memdebug", "calls")
    plain = programs.time(*programs.command("checksums", "plain"), blocks)
    seconds: dict[tuple[str, str], list[float]] = {}
    for _ in range(rounds):
        for refused in kernels:
            for level in levels:
                command = programs.command("checksums", level, "validate=on", refused)
                run = programs.attempt(*command, blocks)
                check_same_result("The hard case", run, plain)
                seconds.setdefault((level, refused), []).append(run.seconds)
    results.rows["unchecked"] = [
        [
            TOOLS[level].title,
            *(f"{median(seconds[level, refused]) / (2 * blocks) * 1e6:.1f}" for refused in kernels),
        ]
        for level in levels
    ]
    for refused, word in kernels.items():
        results.at_most(
            f"Validation: the hard case, `userfaultfd` {word}, against `--level calls`",
            paired_ratio(seconds["memdebug", refused], seconds["calls", refused]),
            NOISE,
        )


ROWS: dict[str, Callable[[Programs, int, Results], None]] = {
    **{f"validated-{name}": partial(whole_program, *each) for name, each in PROGRAMS.items()},
    "hard-case": unchecked_code,
}
