"""Whole programs under each tool, and the targets for each level."""

from dataclasses import dataclass
from statistics import geometric_mean, median

from benchmark.programs import LEVELS, SOURCES, TOOLS, Programs, Run
from benchmark.results import Cost, Results, Target, paired_ratio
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

# The most that each level may slow Duktape, and all workloads in the geometric mean.
SLOWDOWNS = {"memdebug": (1.8, 1.6), "calls": (1.25, 1.3)}


def cost_of(runs: list[Run], plain_runs: list[Run]) -> Cost:
    seconds = [run.seconds for run in runs]
    plain_seconds = [run.seconds for run in plain_runs]
    bases = plain_seconds if len(runs) > 1 else [median(plain_seconds)]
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
    for _ in range(rounds):
        for tool, command in commands.items():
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


def judge(results: Results, level_tool: str) -> None:
    """Adds those of a level's targets that the workloads and tools of this run can settle."""
    plain, ours, asan = (
        {
            title: cost
            for title, row in results.costs.items()
            if isinstance(cost := row.get(tool), Cost)
        }
        for tool in ("plain", level_tool, "asan")
    )
    level = LEVELS[level_tool]
    duktape, overall = SLOWDOWNS[level_tool]
    if "Duktape" in ours:
        results.at_most(f"{level}: Duktape, time against plain", ours["Duktape"].slowdown, duktape)
    if len(ours) == len(WORKLOADS):
        mean = geometric_mean(cost.slowdown for cost in ours.values())
        results.at_most(f"{level}: all workloads, geometric mean", mean, overall)
    if both := ours.keys() & asan.keys():
        faster = all(ours[title].slowdown < asan[title].slowdown for title in both)
        results.holds(f"{level}: each workload faster than AddressSanitizer", faster)
    for title in (each.title for each in WORKLOADS.values() if each.is_real_program):
        if title in ours:
            most = 1.6 * plain[title].mebibytes + 4
            peak = ours[title].mebibytes
            goal = f"at most {most:.1f} MiB (1.6x plain + 4)"
            results.targets.append(
                Target(f"{level}: peak memory, {title}", goal, f"{peak:.1f} MiB", peak <= most)
            )


def judge_values(results: Results) -> None:
    for workload in WORKLOADS.values():
        cost = results.costs.get(workload.title, {}).get("values")
        if workload.is_real_program and isinstance(cost, Cost):
            results.at_most(f"Values: {workload.title}, one run against plain", cost.slowdown, 3)


def measure(programs: Programs, name: str, tools: list[str], rounds: int, results: Results) -> None:
    results.costs[WORKLOADS[name].title] = compare(programs, WORKLOADS[name], tools, rounds)
