"""Running other programs, and configuring and building the checkout."""

import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
JOBS = len(os.sched_getaffinity(0))


class Failure(Exception):
    """Ends dev.py with this message and a non-zero status."""


def run(*command: str | Path, quiet: bool = False) -> None:
    """Runs a command in the checkout. A quiet one shows its output only if it fails."""
    words = [str(word) for word in command]
    try:
        result = subprocess.run(
            words,
            cwd=ROOT,
            stdout=subprocess.PIPE if quiet else None,
            stderr=subprocess.STDOUT if quiet else None,
            text=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if result.returncode != 0:
        print(result.stdout or "", end="")
        raise Failure(f"`{shlex.join(words)}` ended with status {result.returncode}")


def configure(directory: Path, *settings: str) -> None:
    # A directory that is already configured keeps its generator.
    generator = [] if (directory / "CMakeCache.txt").exists() else ["-G", "Ninja"]
    run("cmake", "-S", ROOT, "-B", directory, *generator, *settings, quiet=True)


def build(directory: Path, *settings: str) -> None:
    configure(directory, *settings)
    run("cmake", "--build", directory, "--parallel", str(JOBS))
