"""Writing, building and running a user's CMake project."""

import os
import platform
import textwrap
from pathlib import Path

from support import BUILD, Case, require

CMAKE = os.environ.get("MEMDEBUG_CMAKE", "cmake")
CTEST = str(Path(CMAKE).with_name("ctest"))
FIND = "find_package(memdebug REQUIRED)"

# The program is correct without arguments; with one it overruns a block by a byte.
WORK = """
    #include <stdlib.h>
    int work(int extra)
    {
        volatile char *block = malloc(8); /* allocated */
        if (!block)
            return 1;
        block[7 + extra] = 1; /* written */
        free(malloc(1)); /* next call */
        free((char *)block); /* freed */
        return 0;
    }
"""
MAIN = """
    int work(int extra);
    int main(int argc, char **argv)
    {
        (void)argv;
        return work(argc - 1);
    }
"""


class ProjectCase(Case):
    """self.dir holds work.c and main.c; project() adds a CMakeLists.txt."""

    def setUp(self):
        super().setUp()
        self.work = self.write("work.c", WORK)
        self.write("main.c", MAIN)
        self.tree = self.dir / "build"

    def project(self, body, acquire=FIND, languages="C", version="3.21"):
        head = f"cmake_minimum_required(VERSION {version})\nproject(user {languages})\n{acquire}\n"
        self.write("CMakeLists.txt", head + textwrap.dedent(body))

    def try_configure(self, *settings, generator="Ninja", prefix=BUILD, source=".", **call):
        found = [f"-DCMAKE_PREFIX_PATH={prefix}"] if prefix else []
        command = [CMAKE, "-S", source, "-B", self.tree, "-G", generator, *found, *settings]
        return self.call(*command, **call)

    def configure(self, *settings, **choices):
        result = self.try_configure(*settings, **choices)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result

    def assert_refused(self, words, *settings, **choices):
        result = self.try_configure(*settings, **choices)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(words, " ".join(result.stderr.split()))

    def make(self, *arguments, **call):
        """Builds, and returns what the build printed."""
        result = self.succeed(CMAKE, "--build", self.tree, *arguments, **call)
        return result.stdout + result.stderr

    def assert_checked(self, *command, found="written", source=None):
        """COMMAND runs work() cleanly, and given an argument, reports the overrun's lines."""
        self.assert_clean(self.call(*command))
        result = self.call(*command, "overrun")
        self.assert_error(result, "heap-overflow", source or self.work, found)
        self.assert_note(result, "allocated", source or self.work, "allocated")

    def foreign_toolchain(self):
        """Writes a toolchain file for the other architecture. Returns it and the emulator."""
        machine = "x86_64" if platform.machine() == "aarch64" else "aarch64"
        compiler, emulator = f"{machine}-linux-gnu-gcc", f"qemu-{machine}"
        require(compiler, emulator)
        settings = f"""
            set(CMAKE_SYSTEM_NAME Linux)
            set(CMAKE_SYSTEM_PROCESSOR {machine})
            set(CMAKE_C_COMPILER {compiler})
        """
        return self.write("cross.cmake", settings), [emulator, "-L", f"/usr/{machine}-linux-gnu"]
