"""What every published measurement states: its targets, and the machine."""

import platform
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from benchmark.results import Target
from devtools.commands import JOBS
from devtools.markdown import table


def target_table(targets: Sequence[Target]) -> str:
    rows = [[t.measure, t.goal, t.found, "met" if t.met else "missed"] for t in targets]
    return table(["Measure", "Target", "Measured", "Verdict"], rows)


def version_of(*command: str) -> str:
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return output.strip().removeprefix("valgrind-")


def huge_page_setting() -> str:
    setting = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    chosen = re.search(r"\[(.*)]", setting.read_text()) if setting.exists() else None
    return chosen[1] if chosen else "never"


def machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    kernel = ".".join(platform.release().split(".")[:2])
    return (
        f"Measured on {JOBS} cores of {model[1] if model else 'an unnamed processor'} "
        f"({platform.machine()}), with Linux {kernel},\n{' '.join(platform.libc_ver())}, "
        f"GCC {version_of('gcc', '-dumpfullversion')} and its AddressSanitizer, "
        f"and Valgrind {version_of('valgrind', '--version')}.\n"
        f"Transparent huge pages are set to `{huge_page_setting()}`."
    )
