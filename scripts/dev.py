#!/usr/bin/env python3
"""Sets up, builds and checks memdebug. Each command installs the system packages that it lacks."""

import argparse
import importlib
import io
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from devtools import packages
from devtools.commands import BUILD, Failure, build, is_configured
from devtools.ctest import run_rewriter_tests, run_tests
from devtools.demo import demo
from devtools.lint import lint
from devtools.options import write_options_table


def build_everything(directory: Path, libclang: Path | None) -> None:
    """Builds with warnings as errors. Where packages can be installed, no part may be left out."""
    wanted = "ON" if packages.can_install() else "AUTO"
    settings = [f"-DMEMDEBUG_BUILD_{part}={wanted}" for part in ("REWRITER", "RUNNER", "TCL")]
    if libclang:
        print(f"Building against {libclang}")
        settings.append(f"-DMEMDEBUG_LIBCLANG={libclang}")
    build(directory, "-DBUILD_TESTING=ON", "-DMEMDEBUG_WERROR=ON", *settings)


def show_demo(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="dev.py demo").parse_args(argv)
    packages.install(packages.TO_DEMO)
    print(f"Building memdebug in {BUILD}")
    # A new build directory does without cmocka; one that is configured keeps its settings.
    fresh = [] if is_configured(BUILD) else ["-DBUILD_TESTING=OFF"]
    build(BUILD, "-DMEMDEBUG_BUILD_REWRITER=ON", *fresh, quiet=True)
    demo(BUILD)


def install_for_all_tests() -> None:
    packages.install(packages.TO_TEST_ALL)
    packages.install_test_tools()
    packages.unpack_examples(BUILD / "packages")


def test_with_newest_libclang(for_ctest: list[str]) -> None:
    libclang = packages.newest_libclang()
    if libclang == packages.default_libclang():
        print("Found no newer libclang to run the rewriter's tests with.")
        return
    directory = BUILD / "newest-libclang"
    build_everything(directory, libclang)
    run_rewriter_tests(directory, for_ctest)


def test(argv: list[str]) -> None:
    packages.install(packages.TO_BUILD)
    build_everything(BUILD, packages.default_libclang())
    for_ctest = [argument for argument in argv if argument != "--all"]
    run_tests(BUILD, for_ctest, install_for_all_tests if "--all" in argv else None)
    if "--all" in argv:
        test_with_newest_libclang(for_ctest)


def measure(module: str, argv: list[str]) -> int:
    packages.install(packages.TO_BENCH)
    build_everything(BUILD, packages.default_libclang())
    status: int = importlib.import_module(module).main(argv)
    return status


def check_style(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="dev.py lint")
    parser.add_argument("--fix", action="store_true", help="reformat the files first")
    parser.add_argument("paths", nargs="*", type=Path, help="files or directories (default: all)")
    arguments = parser.parse_args(argv)
    packages.install(packages.TO_LINT)
    lint(arguments.paths, arguments.fix)


def update_options(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="dev.py options").parse_args(argv)
    write_options_table()


COMMANDS: dict[str, tuple[Callable[[list[str]], int | None], str]] = {
    "demo": (show_demo, "build, then rewrite and run a sample that has a bug"),
    "test": (test, "build and run the everyday tests, or all: test [--all] [CTEST ARGS]"),
    "lint": (check_style, "run clang-format, clang-tidy, ruff and mypy: lint [--fix] [PATH...]"),
    "options": (update_options, "rewrite the table of runtime options in the manual"),
    "bench": (partial(measure, "benchmark"), "measure time and memory beside other heap checkers"),
    "corpus": (partial(measure, "corpus_score"), "score memdebug and other tools on known bugs"),
}


def main() -> int | str:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="commands:\n" + "\n".join(f"  {name:9}{c[1]}" for name, c in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=COMMANDS)
    command = parser.parse_args(sys.argv[1:2]).command
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Keeps our lines in order with those of the programs that we run.
        sys.stdout.reconfigure(line_buffering=True)
    try:
        return COMMANDS[command][0](sys.argv[2:]) or 0
    except Failure as failure:
        return f"dev.py: {failure}"
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
