"""The Debian packages that each command needs, and installing those that are missing."""

import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from devtools.commands import Failure, run

SOURCES = ("duktape-dev", "uthash-dev", "libstb-dev", "zlib1g-dev")
TO_DEMO = ("gcc", "libc6-dev", "cmake", "ninja-build", "libclang-dev")
TO_BUILD = (*TO_DEMO, "pkg-config", "libjansson-dev", "libcmocka-dev", "tcl-dev")
TO_LINT = (*TO_BUILD, "git", "python3-venv", "g++", "valgrind", *SOURCES)
TO_BENCH = (*TO_BUILD, *SOURCES, "valgrind", "libdmalloc-dev")


def to_test() -> tuple[str, ...]:
    if platform.machine() == "aarch64":
        cross = ("gcc-x86-64-linux-gnu", "libc6-dev-amd64-cross")
    else:
        cross = ("gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross")
    toolchains = ("clang", "libclang-rt-dev", "musl-tools", "make", "ccache", "qemu-user", *cross)
    tools = ("gdb", "strace", "chromium", "libc-devtools", "groff-base")
    return (*TO_LINT, *TO_BENCH, *toolchains, *tools)


def can_install() -> bool:
    return bool(shutil.which("apt-get") and shutil.which("dpkg-query"))


def missing(packages: Sequence[str]) -> list[str]:
    listing = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n", *packages],
        capture_output=True,
        text=True,
        check=False,
    )
    states = listing.stdout.splitlines()
    return [package for package in packages if f"installed {package}" not in states]


def apt_as_root() -> list[str]:
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    return [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]


def update_lists() -> None:
    try:
        run(*apt_as_root(), "update")
    except Failure as failure:
        # One unreachable third-party source should not stop the set-up.
        print(f"{failure}; trying the package lists that are here")


def install(packages: Sequence[str]) -> None:
    """Installs what is missing on Debian and Ubuntu. Elsewhere, lists what is needed."""
    packages = sorted(set(packages))
    if not can_install():
        print("This system has no apt, so nothing is installed. By their Debian names, you need:")
        print(" ", *packages)
        return
    absent = missing(packages)
    if not absent:
        return
    if os.geteuid() != 0 and not shutil.which("sudo"):
        raise Failure(f"packages are missing; as root, run: apt-get install {' '.join(absent)}")
    print("Installing the missing packages:", *absent)
    update_lists()
    run(*apt_as_root(), "install", "--no-install-recommends", *absent, quiet=True)


def unpack_examples(destination: Path) -> None:
    """Slim images drop /usr/share/doc. Unpacks the packages whose examples the tests compile."""
    dropped = [
        package
        for package in ("uthash-dev", "zlib1g-dev")
        if not any(
            any(root.glob(f"usr/share/doc/{package}/examples/*.c*"))
            for root in (Path("/"), destination)
        )
    ]
    if not dropped or not can_install():
        return
    print("Fetching the examples that this system leaves out:", *dropped)
    update_lists()
    with tempfile.TemporaryDirectory() as downloads:
        run("apt-get", "-qq", "download", *dropped, cwd=Path(downloads), quiet=True)
        for archive in Path(downloads).glob("*.deb"):
            run("dpkg-deb", "--extract", archive, destination)
