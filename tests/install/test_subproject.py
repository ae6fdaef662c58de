"""memdebug as part of another project's build."""

import json
import shutil

from cmake.projects import CMAKE, CTEST
from install.installed import APP, UNOPTIMISED, InstallCase

# This reaches the separate build of the tools.
QUICK = {"CMAKE_BUILD_TYPE": UNOPTIMISED}
NO_RUNNER = "-DMEMDEBUG_BUILD_RUNNER=OFF"


class Subproject(InstallCase):
    def test_fetch_content_leaks_nothing_into_the_parent(self):
        checkout = self.copy_checkout_to_git()
        self.project(
            f"""{APP}
            add_executable(plain main.c work.c)
            enable_testing()
            add_test(NAME sweep COMMAND memdebug::runner faults -- $<TARGET_FILE:app>)
            add_library(work work.c)
            target_enable_memdebug(work)
            install(TARGETS work EXPORT work DESTINATION lib)
            install(EXPORT work DESTINATION lib)
            """,
            acquire=f"""
            include(FetchContent)
            FetchContent_Declare(memdebug GIT_REPOSITORY "{checkout}" GIT_TAG all)
            FetchContent_MakeAvailable(memdebug)
            """,
        )
        settings = ["-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", "-DCMAKE_CONFIGURATION_TYPES=Bare"]
        self.configure(*settings, generator="Ninja Multi-Config", prefix=None, env=QUICK)
        shutil.rmtree(checkout)
        self.make()
        self.assert_checked(self.tree / "Bare" / "app")
        self.assertNotRegex(self.make(), "Building|Linking")
        self.assertIn("out of 1\n", self.succeed(CTEST, "-C", "Bare", cwd=self.tree).stdout)

        entries = json.loads((self.tree / "compile_commands.json").read_text())
        for entry in entries:
            self.assertNotRegex(entry["file"], "memdebug-src/(tests|samples)/")
            self.assertNotIn("-Werror", entry["command"])
        plain = [entry["command"].split() for entry in entries if "plain.dir" in entry["command"]]
        flags = {word for command in plain for word in command if word.startswith("-")}
        self.assertEqual(flags, {"-o", "-c", r"-DCMAKE_INTDIR=\"Bare\""})
        self.assertNotIn("BUILD_TESTING", (self.tree / "CMakeCache.txt").read_text())

        self.succeed(CMAKE, "--install", self.tree, "--config", "Bare", "--prefix", "installed")
        installed = sorted(path.name for path in (self.dir / "installed").rglob("*.*"))
        self.assertEqual(installed, ["libwork.a", "work-bare.cmake", "work.cmake"])

    def test_add_subdirectory_cross_compiled_under_strict_settings(self):
        toolchain, emulator = self.foreign_toolchain()
        vendored = self.copy_checkout("third party")
        strict = """
            set(CMAKE_C_STANDARD 90)
            set(CMAKE_DEBUG_POSTFIX d)
            set(CMAKE_UNITY_BUILD ON)
            set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY_DEBUG ${CMAKE_BINARY_DIR}/archives)
            add_compile_options(-Wall -Wconversion -pedantic-errors -Werror)
            add_compile_definitions(size=length)
            add_link_options(-static)
            string(APPEND CMAKE_C_FLAGS " -static --coverage -pedantic-errors")
            add_subdirectory("third party" EXCLUDE_FROM_ALL)
            add_subdirectory("third party" again)
        """
        self.project(APP, acquire=strict)
        settings = [NO_RUNNER, "-DCMAKE_BUILD_TYPE=Debug", "-DMEM_VALIDATE=ON"]
        settings.append(f"-DCMAKE_TOOLCHAIN_FILE={toolchain}")
        self.configure(*settings, generator="Unix Makefiles", prefix=None, env=QUICK)
        self.assertNotIn("warning", self.make("--parallel", "2"))
        self.assert_checked(*emulator, self.tree / "app", found="next call")
        self.assertEqual([path.name for path in self.tree.rglob("*.gcda")], ["unity_0_c.c.gcda"])
        self.assertNotRegex(self.make(), "Building|Linking")

        with (vendored / "rewriter" / "main.c").open("a") as source:
            source.write("/* a new version */\n")
        self.assertIn("app.dir/Unity/unity_0_c.c.o", self.make())

    def test_disabled_it_builds_nothing(self):
        self.copy_checkout()
        self.project(APP, acquire="add_subdirectory(checkout)")
        self.configure("-DMEMDEBUG_ENABLE=OFF", prefix=None)
        self.make()
        objects = sorted(path.name for path in self.tree.rglob("*.c.o"))
        self.assertEqual(objects, ["main.c.o", "work.c.o"])
