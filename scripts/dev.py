#!/usr/bin/env python3
"""Sets up, builds and checks memdebug. Each command installs the system packages that it lacks."""

import argparse
import io
import sys
from pathlib import Path

from devtools import packages
from devtools.commands import BUILD, JOBS, Failure, build, run
from devtools.lint import lint


def test(argv: list[str]) -> None:
    packages.install(packages.to_test())
    build(BUILD, "-DBUILD_TESTING=ON")
    run("ctest", "--test-dir", BUILD, "--output-on-failure", "--no-tests=error", f"-j{JOBS}", *argv)


def check_style(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="dev.py lint")
    parser.add_argument("--fix", action="store_true", help="reformat the files first")
    parser.add_argument("paths", nargs="*", type=Path, help="files or directories (default: all)")
    arguments = parser.parse_args(argv)
    packages.install(packages.TO_LINT)
    lint(arguments.paths, arguments.fix)


COMMANDS = {
    "test": (test, "build and run all tests; further arguments go to ctest"),
    "lint": (check_style, "run clang-format, clang-tidy, ruff and mypy: lint [--fix] [PATH...]"),
}


def main() -> int | str:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="commands:\n" + "\n".join(f"  {name:8}{c[1]}" for name, c in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed to the command")
    arguments = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Keeps our lines in order with those of the programs that we run.
        sys.stdout.reconfigure(line_buffering=True)
    try:
        return COMMANDS[arguments.command][0](arguments.arguments) or 0
    except Failure as failure:
        return f"dev.py: {failure}"
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
