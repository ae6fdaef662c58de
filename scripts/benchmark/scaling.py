"""How costs grow with time, threads and the heap, and the targets for each."""

import signal
from collections.abc import Callable
from statistics import median

from benchmark.programs import LEVELS, MALLOC_DEBUG, Programs
from benchmark.results import MOST_LONG_ROUNDS, Results, Target, paired_ratio

HEAP_SIZES = (1_000, 10_000, 30_000, 100_000, 1_000_000)
FOUND_A_LEAK = 23


def flat_memory(programs: Programs, _rounds: int, results: Results) -> None:
    for tool, level in LEVELS.items():
        churn = programs.command("churn", tool)
        early, late = (programs.time(*churn, n, 1).mebibytes for n in (2_000_000, 20_000_000))
        results.targets.append(
            Target(
                f"{level}: peak memory, 20 million malloc/free pairs against 2 million",
                "flat (within 0.5 MiB)",
                f"{late:.1f} against {early:.1f} MiB",
                late <= early + 0.5,
            )
        )


def threads(programs: Programs, rounds: int, results: Results) -> None:
    churn = programs.command("churn", "calls")
    one, two = [], []
    for _ in range(rounds):
        one.append(programs.time(*churn, 4_000_000, 1).seconds)
        two.append(programs.time(*churn, 4_000_000, 2).seconds)
    throughput = 2 * paired_ratio(one, two)
    results.at_least(
        "Calls: two threads on private blocks: throughput against one", throughput, 1.7
    )


def validation(programs: Programs, rounds: int, results: Results) -> None:
    # At the default level this program's heap would not be read at all.
    automatic = programs.command("validated_call", "calls")
    checkers = {
        "mcheck_pedantic": (
            [str(programs.compile_alone("validated_call", "-DWITH_MCHECK", *MALLOC_DEBUG))],
            "idle",
        ),
        "memdebug, engine=scan": (
            programs.command("validated_call", "calls", "engine=scan"),
            "idle",
        ),
        "memdebug, scattered writes": (automatic, "busy"),
        "memdebug": (automatic, "idle"),
    }
    samples: dict[tuple[str, int], list[float]] = {}
    for turn in range(rounds):
        # Two targets compare checkers at this size.
        for blocks in HEAP_SIZES if turn < MOST_LONG_ROUNDS else (30_000,):
            for name, (command, activity) in checkers.items():
                # The abort shows that the checker which was timed does see an old block's damage.
                run = programs.time(*command, blocks, activity, status=-signal.SIGABRT)
                samples.setdefault((name, blocks), []).append(float(run.output) * 1e6)
    for (name, blocks), microseconds in samples.items():
        results.curves.setdefault(name, {})[blocks] = median(microseconds)

    pedantic = samples["mcheck_pedantic", 30_000]
    results.at_least(
        "Calls: one validated call, 30,000 live blocks: speed against mcheck_pedantic",
        paired_ratio(pedantic, samples["memdebug", 30_000]),
        20,
    )
    results.at_most(
        "Calls: one validated call: time at 1,000,000 live blocks against 10,000",
        paired_ratio(samples["memdebug", 1_000_000], samples["memdebug", 10_000]),
        3,
    )
    results.at_least(
        "Calls: vector scan alone, 30,000 live blocks: speed against mcheck_pedantic",
        paired_ratio(pedantic, samples["memdebug, engine=scan", 30_000]),
        2,
    )


def exit_check(programs: Programs, rounds: int, results: Results) -> None:
    long_list = programs.command("long_list", "calls")
    survives = "Calls: a list of 10,000,000 nodes is scanned without overflowing the stack"
    seconds: dict[int, list[float]] = {1_000_000: [], 10_000_000: []}
    for _ in range(min(rounds, MOST_LONG_ROUNDS)):
        for nodes, samples in seconds.items():
            run = programs.attempt(*long_list, nodes)
            if run.status != FOUND_A_LEAK or "leaked in 1 block" not in run.errors:
                print(f"A list of {nodes} nodes ended with status {run.status}:\n{run.errors}")
                results.holds(survives, False)
                return
            samples.append(run.seconds - float(run.output))
    growth = paired_ratio(seconds[10_000_000], seconds[1_000_000])
    results.at_most(
        "Calls: exit check and leak scan: time at 10,000,000 blocks against 1,000,000", growth, 12
    )
    results.holds(survives, True)


ROWS: dict[str, Callable[[Programs, int, Results], None]] = {
    "flat": flat_memory,
    "threads": threads,
    "validation": validation,
    "exit": exit_check,
}
