"""Rewrites a sample that has a bug, builds it, runs it and shows the report."""

import shlex
import shutil
import subprocess
from pathlib import Path

from devtools.commands import ROOT, Failure, run

SAMPLE = Path("samples/bugs/names.c")


def step(title: str, *command: str | Path) -> None:
    words = [str(word).removeprefix(f"{ROOT}/") for word in command]
    print(f"\n== {title}\n$ {shlex.join(words)}")


def demo(build: Path) -> None:
    memrewrite = build / "bin" / "memrewrite"
    program = build / "demo" / SAMPLE.stem
    program.parent.mkdir(exist_ok=True)

    show_diff: list[str | Path] = [memrewrite, "--diff", SAMPLE]
    step("The rewriter gives each allocator call its file and line", *show_diff)
    run(*show_diff)

    compiler = "gcc" if shutil.which("gcc") else "cc"
    compile_it: list[str | Path] = [memrewrite, "--cc", compiler, "-g", SAMPLE, "-o", program]
    step("In front of the compiler, it does that on the fly and links the runtime", *compile_it)
    run(*compile_it)

    step("The sample has a bug, so the run ends with a report", program)
    if subprocess.run([program], cwd=ROOT, check=False).returncode == 0:
        raise Failure(f"the bug in {SAMPLE} went unreported")
    print(f"\nNow try your own program: {memrewrite} --cc {compiler} -g FILE.c")
