"""The results as tables, on the terminal and in the manual."""

import os
from collections.abc import Callable
from pathlib import Path

from benchmark import chart, summary, validating
from benchmark.programs import TOOLS
from benchmark.results import Cost, Results
from devtools import markdown
from devtools.commands import JOBS

HEADINGS = {
    "time": "Time, as a multiple of the plain build's",
    "memory": "Peak resident memory, MiB",
    "validating": "Whole programs, validated, with userfaultfd refused",
    "unchecked": "Microseconds per allocator call, with a prebuilt library between the calls",
    "validation": "Microseconds per validated call, at --level calls",
    "targets": "Targets",
}


def time_cell(tool: str, cost: Cost) -> str:
    return f"{cost.seconds:.2f} s" if tool == "plain" else cost.slowdown_text


def memory_cell(_tool: str, cost: Cost) -> str:
    return "stopped" if cost.stopped else f"{cost.mebibytes:.1f}"


def cost_table(results: Results, cell: Callable[[str, Cost], str]) -> str:
    rows: dict[str, list[str]] = {}
    for costs in results.costs.values():
        for tool, cost in costs.items():
            row = rows.setdefault(tool, [TOOLS[tool].title])
            row.append(cost if isinstance(cost, str) else cell(tool, cost))
    return markdown.table(["Tool", *results.costs], list(rows.values()))


def tables(results: Results) -> dict[str, str]:
    found = {}
    if results.costs:
        found["time"] = cost_table(results, time_cell)
        found["memory"] = cost_table(results, memory_cell)
    for name, rows in results.rows.items():
        found[name] = markdown.table(validating.HEADERS[name], rows)
    if results.curves:
        found["validation"] = markdown.table(
            ["Live blocks", *(f"{blocks:,}" for blocks in results.curves["memdebug"])],
            [
                [name, *(f"{cost:,.{1 if cost < 100 else 0}f}" for cost in curve.values())]
                for name, curve in results.curves.items()
            ],
        )
    if results.targets:
        found["targets"] = summary.target_table(results.targets)
    return found


def load_warning() -> str:
    load = os.getloadavg()[0]
    busy = f"\nThe machine was busy with other work (load {load:.0f}), so the times are unreliable."
    return busy if load > JOBS + 0.5 else ""


def show(results: Results) -> None:
    for name, table in tables(results).items():
        print(f"\n{HEADINGS[name]}\n{table}")
    print(load_warning())


def publish(results: Results, page: Path) -> None:
    rounds = " or ".join(map(str, sorted(results.rounds)))
    machine = f"{summary.machine()} The run had {rounds} rounds.{load_warning()}"
    markdown.replace_sections(page, {**tables(results), "machine": machine})
    page.with_name("validation-cost.svg").write_text(chart.draw(results.curves))
