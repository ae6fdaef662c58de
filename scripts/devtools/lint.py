"""Runs clang-format, clang-tidy, ruff and mypy, at pinned versions, and checks the includes."""

import fcntl
import hashlib
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from devtools import layers
from devtools.commands import BUILD, JOBS, ROOT, Failure, configure, run

Command = list[str | Path]

REQUIREMENTS = ROOT / "scripts" / "lint-requirements.txt"

# For the programs that tests compile themselves, which compile_commands.json does not list.
UNLISTED_FLAGS = ["-std=gnu11", f"-I{ROOT}/runtime/include", "-isystem/usr/include/tcl"]

# A tenth of the analyser's usual budget for each function keeps a whole run to a minute or two.
COMMON_FLAGS = ["-Wall", "-Wextra", "-Xclang", "-analyzer-config", "-Xclang", "max-nodes=20000"]


def install_tools() -> Path:
    """Returns the linters' directory, in a virtual environment that all checkouts share."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    pins = hashlib.sha256(REQUIREMENTS.read_bytes()).hexdigest()[:12]
    environment = cache / "memdebug" / f"lint-{pins}"
    complete = environment / "complete"
    environment.parent.mkdir(parents=True, exist_ok=True)
    with (environment.parent / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (complete.exists() and (environment / "bin" / "python").exists()):
            print(f"Installing the linters in {environment}")
            run(sys.executable, "-m", "venv", "--clear", environment)
            run(environment / "bin" / "pip", "install", "-r", REQUIREMENTS, quiet=True)
            complete.touch()
    return environment / "bin"


def source_files(paths: Sequence[Path]) -> list[Path]:
    """The files under PATHS that git tracks or would track."""
    for path in paths:
        if not path.exists():
            raise Failure(f"{path}: no such file or directory")
    listing = subprocess.run(
        ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--"]
        + [str(path.resolve()) for path in paths],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        check=False,
    )
    if listing.returncode != 0:
        raise Failure("git could not list the files to lint")
    files = {ROOT / os.fsdecode(name) for name in listing.stdout.split(b"\0")}
    return sorted(file for file in files if file.is_file())


def parsing_flags(words: Sequence[str]) -> Iterator[str]:
    """The flags that change how a file parses. The rest may be known to GCC alone."""
    remaining = iter(words)
    for word in remaining:
        if word in ("-isystem", "-include", "-iquote"):
            yield from (word, next(remaining))
        elif word.startswith(("-I", "-D", "-U", "-std=", "-mavx", "-msse", "-pthread")):
            yield word


def flags_by_file() -> dict[Path, list[str]]:
    directory = BUILD / "lint"
    configure(directory, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    database = directory / "compile_commands.json"
    entries = json.loads(database.read_text()) if database.exists() else []
    return {
        Path(entry["file"]): list(parsing_flags(shlex.split(entry["command"]))) for entry in entries
    }


def checks(tools: Path, files: Sequence[Path], fix: bool) -> Iterator[Command]:
    python = [file for file in files if file.suffix == ".py"]
    if python:
        run_ruff: Command = [tools / "ruff", "--quiet"]
        if fix:
            run(*run_ruff, "check", "--fix-only", *python)
            run(*run_ruff, "format", *python)
        yield [*run_ruff, "check", *python]
        yield [*run_ruff, "format", "--diff", *python]
    if any(file.is_relative_to(ROOT / "scripts") for file in python):
        yield [tools / "mypy"]

    c_family = [file for file in files if file.suffix in (".c", ".h", ".cc", ".cpp")]
    if c_family:
        if fix:
            run(tools / "clang-format", "-i", *c_family)
        yield [tools / "clang-format", "--dry-run", "--Werror", *c_family]
        listed = flags_by_file()
        # Headers are checked as part of the files that include them.
        for file in (file for file in c_family if file.suffix != ".h"):
            flags = listed.get(file, UNLISTED_FLAGS if file.suffix == ".c" else UNLISTED_FLAGS[1:])
            yield [tools / "clang-tidy", "--quiet", file, "--", *flags, *COMMON_FLAGS]


def passes(command: Command) -> bool:
    result = subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, errors="replace", check=False
    )
    if result.returncode != 0:
        print(result.stdout + result.stderr, end="")
    return result.returncode == 0


def includes_go_one_way() -> bool:
    violations = list(layers.violations(ROOT))
    for violation in violations:
        print(violation)
    return not violations


def lint(paths: Sequence[Path], fix: bool) -> None:
    files = source_files(paths or [ROOT])
    commands = list(checks(install_tools(), files, fix))
    if not commands:
        raise Failure("found no C or Python file to lint")
    with ThreadPoolExecutor(JOBS) as pool:
        outcomes = list(pool.map(passes, commands))
    if any(file.is_relative_to(ROOT / "runtime") for file in files):
        outcomes.append(includes_go_one_way())
    if failed := outcomes.count(False):
        raise Failure(f"{failed} of {len(outcomes)} lint checks failed")
    print(f"All {len(outcomes)} lint checks are clean.")
