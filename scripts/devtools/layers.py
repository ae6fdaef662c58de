"""Checks that the runtime's includes go one way: down the table in docs/architecture.md."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

PAGE = "docs/architecture.md"
# The public headers, which every folder may include and which include no folder.
PUBLIC = "include"
# The files that lie in runtime/ itself, above every folder.
TOP = "."
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def read_ranks(root: Path) -> dict[str, int]:
    """Each folder's row in the table. Folders that share a row may not include each other."""
    section = (root / PAGE).read_text().partition("\n## Runtime\n")[2].partition("\n## ")[0]
    table = re.search(r"(^\|.*\n?)+", section, re.MULTILINE)
    rows = table[0].splitlines() if table else []
    ranks = {
        folder: rank
        for rank, row in enumerate(rows)
        for folder in re.findall(r"`([\w-]+)/`", row.split("|")[1])
    }
    return {TOP: -1, **ranks, PUBLIC: len(rows)}


def folder_of(path: Path) -> str:
    return path.parts[0] if len(path.parts) > 1 else TOP


def includes(file: Path, runtime: Path) -> Iterator[tuple[int, Path]]:
    """The line and the target of each include that names a file of the runtime."""
    for number, line in enumerate(file.read_text(errors="replace").splitlines(), 1):
        if match := INCLUDE.match(line):
            places = (Path(os.path.normpath(base / match[1])) for base in (file.parent, runtime))
            target = next((place for place in places if place.is_file()), None)
            if target and target.is_relative_to(runtime):
                yield number, target.relative_to(runtime)


def violations(root: Path) -> Iterator[str]:
    runtime = root / "runtime"
    ranks = read_ranks(root)
    files = sorted(file for file in runtime.rglob("*") if file.suffix in (".c", ".h", ".def", ".S"))
    folders = {file: folder_of(file.relative_to(runtime)) for file in files}
    for folder in sorted(set(folders.values()) - set(ranks)):
        yield f"runtime/{folder}: error: the Runtime table of {PAGE} has no row for this"
    for folder in sorted(set(ranks) - set(folders.values()) - {TOP, PUBLIC}):
        yield f"{PAGE}: error: the Runtime table lists {folder}/, which holds no source"
    for file, folder in folders.items():
        for line, target in includes(file, runtime):
            other = folder_of(target)
            if other != folder and {folder, other} <= set(ranks) and ranks[other] <= ranks[folder]:
                place = f"{file.relative_to(root)}:{line}"
                yield f"{place}: error: includes {target}, but {other}/ is not below {folder}/"
