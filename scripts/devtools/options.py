"""The table of runtime options in the manual."""

import re

from devtools.commands import ROOT
from devtools.markdown import replace_sections, table

PAGE = ROOT / "docs" / "options.md"
DECLARATION = re.compile(r"^([A-Z]+)\((\w+), (.*)\)$", re.MULTILINE)


def options_table() -> str:
    rows = []
    for kind, name, rest in DECLARATION.findall((ROOT / "runtime/base/options.def").read_text()):
        first, *middle, meaning = re.findall(r'"([^"]*)"', rest)
        form = {"FLAG": "on|off", "NUMBER": "N", "TEXT": first}.get(kind) or middle[0]
        default = "" if kind == "TEXT" else first
        rows.append([f"`{name}={form}`".replace("|", "\\|"), default, meaning])
    return table(["Option", "Default", "Meaning"], rows)


def write_options_table() -> None:
    replace_sections(PAGE, {"options": options_table()})
