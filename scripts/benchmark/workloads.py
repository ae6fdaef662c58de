"""Whole programs under each tool, and the targets for the default checks."""

from dataclasses import dataclass
from statistics import geometric_mean, median

from benchmark.programs import SOURCES, TOOLS, Programs, Run
from benchmark.results import MOST_LONG_ROUNDS, Cost, Results, Target, paired_ratio
from devtools.commands import Failure


@dataclass(frozen=True)
class Workload:
    title: str
    program: str
    arguments: tuple[object, ...]
    is_real_program: bool = True
    has_threads: bool = False


WORKLOADS = {
    "duktape": Workload("Duktape", "run_script", (SOURCES / "objects.js",)),
    "uthash": Workload("uthash", "word_cache", (600_000,)),
    "stb": Workload("stb_image", "images", (2,)),
    "churn": Workload("Churn", "churn", (3_000_000, 1), is_real_program=False),
    "exchange": Workload("Exchange", "exchange", (1000,), is_real_program=False, has_threads=True),
}


def cost_of(runs: list[Run], plain_runs: list[Run]) -> Cost:
    seconds = [run.seconds for run in runs]
    plain_seconds = [run.seconds for run in plain_runs]
    bases = plain_seconds[: len(runs)] if len(runs) > 1 else [median(plain_seconds)]
    memory = median(run.mebibytes for run in runs)
    return Cost(median(seconds), paired_ratio(seconds, bases), memory, runs[0].stopped)


def run_slow_tool(
    programs: Programs, workload: Workload, tool: str, plain: list[Run]
) -> Cost | str:
    if tool == "mcheck" and workload.has_threads:
        return "not thread-safe"
    command = programs.command(workload.program, tool)
    run = programs.attempt(*command, *workload.arguments, limit=TOOLS[tool].patience or 0)
    if run.stopped or (run.status == 0 and run.output == plain[0].output):
        return cost_of([run], plain)
    print(f"{workload.title} failed under {tool}, with status {run.status}:\n{run.errors}")
    return "failed"


def compare(
    programs: Programs, workload: Workload, tools: list[str], rounds: int
) -> dict[str, Cost | str]:
    runs: dict[str, list[Run]] = {tool: [] for tool in tools if not TOOLS[tool].patience}
    commands = {tool: programs.command(workload.program, tool) for tool in runs}
    for turn in range(rounds):
        for tool, command in commands.items():
            if tool == "asan" and turn >= MOST_LONG_ROUNDS:
                continue
            run = programs.time(*command, *workload.arguments)
            runs[tool].append(run)
            if run.errors or run.output != runs["plain"][0].output:
                raise Failure(f"{workload.title} printed something else under {tool}\n{run.errors}")
    return {
        tool: cost_of(runs[tool], runs["plain"])
        if tool in runs
        else run_slow_tool(programs, workload, tool, runs["plain"])
        for tool in tools
    }


def judge(results: Results) -> None:
    """Adds the targets that the workloads and tools of this run can settle."""
    plain, ours, asan = (
        {
            title: cost
            for title, row in results.costs.items()
            if isinstance(cost := row.get(tool), Cost)
        }
        for tool in ("plain", "memdebug", "asan")
    )
    if "Duktape" in ours:
        results.at_most(
            "Default checks, Duktape: time against plain", ours["Duktape"].slowdown, 1.25
        )
    if len(ours) == len(WORKLOADS):
        mean = geometric_mean(cost.slowdown for cost in ours.values())
        results.at_most("Default checks, all workloads: geometric mean", mean, 1.3)
    if ours and asan:
        faster = all(cost.seconds < asan[title].seconds for title, cost in ours.items())
        results.holds("Default checks: each workload faster than AddressSanitizer", faster)
    for title in (each.title for each in WORKLOADS.values() if each.is_real_program):
        if title in ours:
            most = 1.6 * plain[title].mebibytes + 4
            peak = ours[title].mebibytes
            goal = f"at most {most:.1f} MiB (1.6x plain + 4)"
            results.targets.append(
                Target(f"Peak memory, {title}", goal, f"{peak:.1f} MiB", peak <= most)
            )


def measure(
    programs: Programs, names: list[str], tools: list[str], rounds: int, results: Results
) -> None:
    tools = [tool for tool in TOOLS if tool in tools or tool == "plain"]
    workloads = [WORKLOADS[name] for name in names]
    print(f"Building the programs in {programs.directory}")
    programs.compile_in_parallel((workload.program for workload in workloads), tools)
    for workload in workloads:
        print(f"Measuring {workload.title}")
        results.costs[workload.title] = compare(programs, workload, tools, rounds)
    judge(results)
