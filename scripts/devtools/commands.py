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


def run(*command: str | Path, cwd: Path = ROOT, quiet: bool = False) -> None:
    """Runs a command. A quiet one shows its output only if it fails."""
    words = [str(word) for word in command]
    try:
        result = subprocess.run(
            words,
            cwd=cwd,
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


def is_configured(directory: Path) -> bool:
    return (directory / "CMakeCache.txt").exists()


def configure(directory: Path, *settings: str) -> None:
    # A directory that is already configured keeps its generator.
    generator = [] if is_configured(directory) else ["-G", "Ninja"]
    run("cmake", "-S", ROOT, "-B", directory, *generator, *settings, quiet=True)


def build(directory: Path, *settings: str, quiet: bool = False) -> None:
    configure(directory, *settings)
    run("cmake", "--build", directory, "--parallel", str(JOBS), quiet=quiet)
