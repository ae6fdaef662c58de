"""The programs of tests/corpus, and building and running them for each checker."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmark.programs import MALLOC_DEBUG, SOURCES, clean_environment
from devtools.commands import ROOT, run

CORPUS = ROOT / "tests" / "corpus"
EXPECTED = CORPUS / "expected.txt"
# Unoptimised, so that no compiler removes a bug before its checker can see it.
FLAGS = ("-O0", "-g", "-w", "-pthread")


@dataclass(frozen=True)
class Bug:
    source: Path

    @property
    def name(self) -> str:
        return f"{self.source.parent.name}/{self.source.stem}"

    @property
    def is_on_heap(self) -> bool:
        """Pools count. Stack and static arrays, which are in other/, do not."""
        return self.source.parent.name != "other"

    @property
    def is_leak(self) -> bool:
        return bool(re.search(rf"^{self.name} +leak ", EXPECTED.read_text(), re.MULTILINE))

    @property
    def summary(self) -> str:
        """The comment that opens the program."""
        return " ".join(
            re.split(r"/\*|\*/", self.source.read_text())[1].replace(" * ", " ").split()
        )

    def line(self, marker: str) -> int | None:
        """The line with the comment /* MARKER */."""
        lines = enumerate(self.source.read_text().splitlines(), 1)
        return next((number for number, line in lines if f"/* {marker} */" in line), None)


def all_bugs() -> list[Bug]:
    """All but those in unset/, which have checkers of their own."""
    sources = sorted(CORPUS.glob("*/*.c"))
    return [Bug(source) for source in sources if source.parent.name != "unset"]


class Workshop:
    """A directory in which the programs are built, each once, and run."""

    def __init__(self, build: Path, directory: Path):
        self.directory = directory
        self.runner = build / "bin" / "memdebug"
        self.compilers: dict[str, list[str | Path]] = {
            "plain": ["gcc"],
            "memdebug": [build / "bin" / "memrewrite", "--pools", "--cc", "gcc"],
            "calls": [build / "bin" / "memrewrite", "--level", "calls", "--pools", "--cc", "gcc"],
            "values": [build / "bin" / "memrewrite", "--level", "values", "--cc", "gcc"],
            "msan": ["clang", "-fsanitize=memory", "-fsanitize-memory-track-origins"],
            "asan": ["gcc", "-fsanitize=address"],
            "mcheck": ["gcc", SOURCES / "start_pedantic.c", *MALLOC_DEBUG],
        }
        self.library = directory / "libcodec.so"
        library_source = CORPUS / "prebuilt" / "library" / "codec.c"
        run("gcc", "-O2", "-fPIC", "-shared", library_source, "-o", self.library, quiet=True)
        self.deny = directory / "deny"
        run("gcc", ROOT / "tests" / "deny.c", "-o", self.deny, quiet=True)

    def program(self, bug: Bug, compiler: str, fixed: bool) -> Path:
        name = f"{bug.name.replace('/', '-')}.{compiler}{'.fixed' if fixed else ''}"
        output = self.directory / name
        if not output.exists():
            words = [*self.compilers[compiler], *FLAGS, *(["-DFIXED"] if fixed else [])]
            run(*words, bug.source, self.library, "-o", output, quiet=True)
        return output

    def run(self, *command: str | Path, **settings: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command,
            cwd=self.directory,
            env=clean_environment() | settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=300,
            check=False,
        )

    def has_watchpoints(self) -> bool:
        """Asks the kernel, not the runtime, so that a runtime that fails to use them is noticed."""
        probe = self.directory / "has_watchpoints"
        run("gcc", CORPUS / "has_watchpoints.c", "-o", probe, quiet=True)
        return self.run(probe).returncode == 0
