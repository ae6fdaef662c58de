"""The cost of a validated call against the size of the heap, as SVG with logarithmic axes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 80, 680, 20, 360
# Colour is not the only difference between the lines.
STYLES = (("#d55e00", "2 4"), ("#e69f00", "8 4"), ("#009e73", "8 3 2 3"), ("#0072b2", "none"))


@dataclass(frozen=True)
class Axis:
    powers: range
    start: int
    end: int

    def place(self, value: float) -> float:
        share = (log10(value) - self.powers[0]) / (len(self.powers) - 1)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> Iterator[tuple[float, str]]:
        for power in self.powers:
            yield self.place(10**power), f"{10**power:,}"


def axis_for(values: Iterable[float], start: int, end: int) -> Axis:
    powers = [log10(value) for value in values]
    return Axis(range(floor(min(powers)), ceil(max(powers)) + 1), start, end)


def label(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def grid(across: Axis, up: Axis) -> Iterator[str]:
    for x, text in across.ticks():
        yield f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>'
        yield label(x, BOTTOM + 20, text)
    for y, text in up.ticks():
        yield f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>'
        yield label(LEFT - 8, y + 4, text, "end")
    yield label((LEFT + RIGHT) / 2, HEIGHT - 14, "Live blocks")
    yield label(-(TOP + BOTTOM) / 2, 18, "Microseconds per call", more=' transform="rotate(-90)"')


def draw(curves: Mapping[str, Mapping[int, float]]) -> str:
    across = axis_for((blocks for curve in curves.values() for blocks in curve), LEFT, RIGHT)
    up = axis_for((cost for curve in curves.values() for cost in curve.values()), BOTTOM, TOP)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"'
        f' viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">',
        "<title>Cost of one validated call against the number of live blocks</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        *grid(across, up),
        f'<rect x="{LEFT + 8}" y="{TOP + 8}" width="250" height="86" fill="white" stroke="#ddd"/>',
    ]
    for row, ((name, curve), (colour, dashes)) in enumerate(
        zip(curves.items(), STYLES, strict=True)
    ):
        points = [(across.place(blocks), up.place(cost)) for blocks, cost in curve.items()]
        path = "L".join(f"{x} {y}" for x, y in points)
        legend_y = TOP + 22 + 20 * row
        parts += [
            f'<path d="M{path}M{LEFT + 16} {legend_y}h36" fill="none" stroke="{colour}"'
            f' stroke-width="2" stroke-dasharray="{dashes}"/>',
            *(f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points),
            label(LEFT + 60, legend_y + 4, name, "start"),
        ]
    return "\n".join([*parts, "</svg>\n"])
