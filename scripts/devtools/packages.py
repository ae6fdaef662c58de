"""The Debian packages that each command needs, and installing those that are missing."""

import functools
import os
import platform
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from devtools.commands import Failure, run

LIBCLANG = "libclang-[0-9]+-dev"
SOURCES = ("duktape-dev", "uthash-dev", "libstb-dev", "zlib1g-dev")
TO_DEMO = ("gcc", "libc6-dev", "cmake", "ninja-build", "libclang-dev")
TO_BUILD = (*TO_DEMO, "make", "pkg-config", "libjansson-dev", "libcmocka-dev", "tcl-dev")
TO_LINT = (*TO_BUILD, "git", "python3-venv", "g++", "valgrind", *SOURCES)
TO_BENCH = (*TO_BUILD, *SOURCES, "valgrind", "libdmalloc-dev")
TO_TEST_ALL = TO_LINT


def test_tools() -> tuple[str, ...]:
    """What only some tests use. Not every release has them all; those tests then say so."""
    if platform.machine() == "aarch64":
        cross = ("gcc-x86-64-linux-gnu", "libc6-dev-amd64-cross")
    else:
        cross = ("gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross")
    toolchains = ("clang", "libclang-rt-dev", "musl-tools", "ccache", "qemu-user", *cross)
    return (*toolchains, "gdb", "strace", "chromium", "libc-devtools", "groff-base")


def can_install() -> bool:
    return bool(shutil.which("apt-get") and shutil.which("dpkg-query"))


def output_lines(*command: str) -> list[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()


def installed() -> set[str]:
    states = output_lines("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n")
    return {line.split()[1] for line in states if line.startswith("installed ")}


def missing(packages: Sequence[str]) -> list[str]:
    return sorted(set(packages) - installed())


def offered(pattern: str) -> list[str]:
    """The packages in apt's lists whose names match a regular expression."""
    lines = output_lines("apt-cache", "search", "--names-only", f"^({pattern})$")
    return [name for line in lines if re.fullmatch(pattern, name := line.split()[0])]


def apt_get(*arguments: str) -> None:
    if os.geteuid() != 0 and not shutil.which("sudo"):
        raise Failure(f"there is no sudo; as root, run: apt-get {' '.join(arguments)}")
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    # A new machine often holds the lock for its first automatic upgrade.
    patient = ["-o", "DPkg::Lock::Timeout=300", "-o", "Acquire::Retries=3"]
    command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", *patient, *arguments]
    run(*sudo, *command, quiet=True)


@functools.cache
def update_lists() -> None:
    try:
        apt_get("update")
    except Failure as failure:
        # One unreachable third-party source should not stop the set-up.
        print(f"{failure}; trying the package lists that are here")


def add(packages: Sequence[str]) -> None:
    print("Installing the missing packages:", *packages)
    update_lists()
    # Without --no-remove, the cross compiler would silently displace gcc-multilib.
    apt_get("install", "--no-install-recommends", "--no-remove", *packages)


def install(packages: Sequence[str]) -> None:
    """Installs what is missing on Debian and Ubuntu. Elsewhere, lists what is needed."""
    if not can_install():
        print("This system has no apt, so nothing is installed. By their Debian names, you need:")
        print(" ", *sorted(set(packages)))
    elif absent := missing(packages):
        add(absent)


def newest(libclang_packages: Iterable[str]) -> list[str]:
    return sorted(libclang_packages, key=lambda name: int(name.split("-")[1]))[-1:]


def library_in(libclang_packages: Sequence[str]) -> Path | None:
    for package in libclang_packages:
        for line in output_lines("dpkg-query", "--listfiles", package):
            if line.endswith("/libclang.so"):
                return Path(line)
    return None


def default_libclang() -> Path | None:
    """The one that `apt install libclang-dev` gives a user, whatever else is installed."""
    if not can_install():
        return None
    needs = output_lines("dpkg-query", "--show", "--showformat=${Depends}", "libclang-dev")
    return library_in(re.findall(LIBCLANG, " ".join(needs)))


def newest_libclang() -> Path | None:
    if not can_install():
        return None
    return library_in(newest(name for name in installed() if re.fullmatch(LIBCLANG, name)))


def install_test_tools() -> None:
    """Installs the test tools that this release has. Only in CI is a failure to do so fatal."""
    if not can_install():
        print("Some tests also use:", *test_tools())
        return
    if not missing([*test_tools(), *newest(offered(LIBCLANG))]):
        return
    update_lists()
    absent = missing([*test_tools(), *newest(offered(LIBCLANG))])
    available = sorted(offered("|".join(absent)))
    if unknown := sorted(set(absent) - set(available)):
        print("This release has no package called:", *unknown)
    try:
        if available:
            add(available)
    except Failure as failure:
        if os.environ.get("CI"):
            raise
        print(f"{failure}; the tests that need these packages will be skipped")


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
