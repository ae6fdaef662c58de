"""What a run of the benchmark finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

# For runs that take seconds, and vary little.
MOST_LONG_ROUNDS = 3


@dataclass(frozen=True)
class Target:
    measure: str
    goal: str
    found: str
    met: bool


@dataclass(frozen=True)
class Cost:
    """One workload under one tool. If it was stopped, the time and memory are lower bounds."""

    seconds: float
    slowdown: float
    mebibytes: float
    stopped: bool

    @property
    def slowdown_text(self) -> str:
        if self.stopped:
            return f"over {int(self.slowdown)}x"
        return f"{self.slowdown:.{2 if self.slowdown < 10 else 0}f}x"


@dataclass
class Results:
    targets: list[Target] = field(default_factory=list)
    # By workload, then tool. Text says why there is no figure.
    costs: dict[str, dict[str, Cost | str]] = field(default_factory=dict)
    # Microseconds per validated call, by checker, then live blocks.
    curves: dict[str, dict[int, float]] = field(default_factory=dict)
    # The rows of other tables, by the table's name.
    rows: dict[str, list[list[str]]] = field(default_factory=dict)
    # The number of rounds that each row took.
    rounds: set[int] = field(default_factory=set)

    def add(self, other: "Results") -> None:
        self.targets += other.targets
        self.costs |= other.costs
        self.curves |= other.curves
        for name, rows in other.rows.items():
            self.rows.setdefault(name, []).extend(rows)
        self.rounds |= other.rounds

    def at_most(self, measure: str, ratio: float, most: float) -> None:
        self.targets.append(Target(measure, f"at most {most:g}x", f"{ratio:.2f}x", ratio <= most))

    def at_least(self, measure: str, ratio: float, least: float) -> None:
        self.targets.append(
            Target(measure, f"at least {least:g}x", f"{ratio:.2f}x", ratio >= least)
        )

    def holds(self, measure: str, met: bool) -> None:
        self.targets.append(Target(measure, "yes", "yes" if met else "no", met))


def paired_ratio(values: Sequence[float], bases: Sequence[float]) -> float:
    """Runs of one round share the machine's mood, so each is compared with its own partner."""
    return median(value / base for value, base in zip(values, bases, strict=True))
