"""The Debian packages that each command needs, and installing those that are missing."""

import os
import platform
import shutil
import subprocess
from collections.abc import Sequence

from devtools.commands import Failure, run

TO_DEMO = ("gcc", "libc6-dev", "cmake", "ninja-build", "libclang-dev")
TO_BUILD = (*TO_DEMO, "pkg-config", "libjansson-dev", "libcmocka-dev", "tcl-dev")
TO_LINT = (*TO_BUILD, "git", "python3-venv", "g++", "valgrind", "libstb-dev", "zlib1g-dev")
TO_BENCH = (*TO_BUILD, "duktape-dev", "uthash-dev", "libstb-dev", "valgrind", "libdmalloc-dev")


def to_test() -> tuple[str, ...]:
    if platform.machine() == "aarch64":
        cross = ("gcc-x86-64-linux-gnu", "libc6-dev-amd64-cross")
    else:
        cross = ("gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross")
    toolchains = ("clang", "libclang-rt-dev", "musl-tools", "make", "ccache", "qemu-user", *cross)
    tools = ("gdb", "strace", "chromium", "libc-devtools", "man-db")
    return (*TO_LINT, *TO_BENCH, *toolchains, *tools)


def missing(packages: Sequence[str]) -> list[str]:
    listing = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n", *packages],
        capture_output=True,
        text=True,
        check=False,
    )
    states = listing.stdout.splitlines()
    return [package for package in packages if f"installed {package}" not in states]


def install(packages: Sequence[str]) -> None:
    """Installs what is missing on Debian and Ubuntu. Elsewhere, lists what is needed."""
    packages = sorted(set(packages))
    if not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        print("This system has no apt, so nothing is installed. By their Debian names, you need:")
        print(" ", *packages)
        return
    absent = missing(packages)
    if not absent:
        return
    if os.geteuid() != 0 and not shutil.which("sudo"):
        raise Failure(f"packages are missing; as root, run: apt-get install {' '.join(absent)}")
    print("Installing the missing packages:", *absent)
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    try:
        run(*apt, "update")
    except Failure as failure:
        # One unreachable third-party source should not stop the set-up.
        print(f"{failure}; trying the package lists that are here")
    run(*apt, "install", "--no-install-recommends", *absent, quiet=True)
