"""Tables of figures, and the parts of a manual page that hold them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from devtools.commands import Failure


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
