"""Tables of figures, and the parts of a manual page that hold them."""

import platform
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmark.results import Target
from devtools.commands import JOBS, Failure


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Markdown, padded so that it also reads well on a terminal."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(
        "| "
        + " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
        + " |"
        for line in lines
    )


def target_table(targets: Sequence[Target]) -> str:
    rows = [[t.measure, t.goal, t.found, "met" if t.met else "missed"] for t in targets]
    return table(["Measure", "Target", "Measured", "Verdict"], rows)


def replace_sections(page: Path, sections: Mapping[str, str]) -> None:
    """Replaces what lies between each <!-- NAME --> and its <!-- /NAME -->."""
    text = page.read_text()
    for name, content in sections.items():
        before, opening, rest = text.partition(f"<!-- {name} -->")
        _, closing, after = rest.partition(f"<!-- /{name} -->")
        if not closing:
            raise Failure(f"{page} has no section between <!-- {name} --> and <!-- /{name} -->")
        text = f"{before}{opening}\n\n{content}\n\n{closing}{after}"
    page.write_text(text)
    print(f"Updated {page}")


def version_of(*command: str) -> str:
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return output.strip().removeprefix("valgrind-")


def machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    kernel = ".".join(platform.release().split(".")[:2])
    return (
        f"Measured on {JOBS} cores of {model[1] if model else 'an unnamed processor'} "
        f"({platform.machine()}), with Linux {kernel},\n{' '.join(platform.libc_ver())}, "
        f"GCC {version_of('gcc', '-dumpfullversion')} and its AddressSanitizer, "
        f"and Valgrind {version_of('valgrind', '--version')}."
    )
