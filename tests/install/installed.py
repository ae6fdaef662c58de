"""A copy of the checkout that a test may delete, and the job that every installation must do."""

import filecmp
import os
import shlex
import shutil
from pathlib import Path

from cmake.projects import CMAKE, ProjectCase
from support import ROOT, require

APP = "add_executable(app main.c work.c)\ntarget_enable_memdebug(app)\n"
COMPILERS = [f"memdebug-{name}" for name in ("gcc", "g++", "clang", "clang++", "cc")]

# A build type that CMake has no flags for compiles fastest.
UNOPTIMISED = "Plain"


class InstallCase(ProjectCase):
    def copy_checkout(self, name="checkout"):
        def generated(directory, names):
            at_top = Path(directory) == ROOT
            return [
                name
                for name in names
                if name == "__pycache__"
                or (at_top and name.startswith((".", "build", "dist")))
                or Path(directory, name, "CMakeCache.txt").exists()
            ]

        return Path(shutil.copytree(ROOT, self.dir / name, ignore=generated))

    def copy_checkout_to_git(self):
        require("git")
        checkout = self.copy_checkout()
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (["init"], ["add", "."], [*identity, "commit", "-m", "All"], ["tag", "all"]):
            self.succeed("git", *command, cwd=checkout, env={"GIT_CONFIG_GLOBAL": "/dev/null"})
        return checkout

    def install_copy(self, prefix, *settings):
        """Builds and installs a copy of the checkout, then deletes the copy and its build tree."""
        checkout = self.copy_checkout()
        quick = ["-DBUILD_TESTING=OFF", f"-DCMAKE_BUILD_TYPE={UNOPTIMISED}"]
        self.configure(*quick, *settings, source=checkout, prefix=None)
        self.make()
        self.succeed(CMAKE, "--install", self.tree, "--prefix", prefix)
        shutil.rmtree(checkout)
        shutil.rmtree(self.tree)

    def assert_does_main_job(self, prefix):
        memrewrite, memdebug = prefix / "bin" / "memrewrite", prefix / "bin" / "memdebug"

        self.succeed(memrewrite, "--cc", "gcc", "main.c", "work.c", "-o", "launched")
        self.assert_checked(self.dir / "launched")
        self.assert_checked(memdebug, "run", "--", self.dir / "launched")

        for compiler in COMPILERS:
            self.assertTrue(filecmp.cmp(prefix / "bin" / compiler, memrewrite), compiler)
            self.assertTrue(os.access(prefix / "bin" / compiler, os.X_OK), compiler)
        self.succeed(prefix / "bin" / "memdebug-gcc", "main.c", "work.c", "-o", "one-word")
        self.assert_checked(self.dir / "one-word")

        self.succeed(memrewrite, "-o", "rewritten", "work.c")
        printed = (self.succeed(memrewrite, flag).stdout for flag in ("--cflags", "--libs"))
        flags = shlex.split(" ".join(printed))
        self.succeed("gcc", "main.c", "rewritten/work.c", *flags, "-o", "by-hand")
        self.assert_checked(self.dir / "by-hand", found="freed")

        package = self.succeed(memrewrite, "--print-cmake-dir").stdout.rstrip("\n")
        self.assertEqual(Path(package), prefix / "lib" / "cmake" / "memdebug")
        self.project(f"""{APP}
            add_library(work SHARED work.c)
            target_enable_memdebug(work)
            add_executable(through_library main.c)
            target_link_libraries(through_library work)
        """)
        self.configure(f"-Dmemdebug_DIR={package}", generator="Unix Makefiles", prefix=None)
        self.make()
        self.assert_checked(self.tree / "app")
        self.assert_checked(self.tree / "through_library")
