"""memdebug as part of another project's build."""

import json
import shutil

from cmake.projects import CMAKE, CTEST
from install.installed import APP, UNOPTIMISED, InstallCase
from support import MEMREWRITE, ROOT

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
        settings = [NO_RUNNER, "-DCMAKE_BUILD_TYPE=Debug"]
        settings.append(f"-DCMAKE_TOOLCHAIN_FILE={toolchain}")
        self.configure(*settings, generator="Unix Makefiles", prefix=None, env=QUICK)
        self.assertNotIn("warning", self.make("--parallel", "2"))
        self.assert_checked(*emulator, self.tree / "app")
        self.assertEqual([path.name for path in self.tree.rglob("*.gcda")], ["unity_0_c.c.gcda"])
        self.assertNotRegex(self.make(), "Building|Linking")

        with (vendored / "rewriter" / "main.c").open("a") as source:
            source.write("/* a new version */\n")
        self.assertIn("app.dir/Unity/unity_0_c.c.o", self.make())

    def check_export(self, generator):
        """Nothing here links the runtime, and the importer has another configuration."""
        libraries = """
            foreach(type STATIC OBJECT)
              add_library(${type} ${type} work.c)
              target_enable_memdebug(${type})
            endforeach()
            install(TARGETS STATIC OBJECT EXPORT work-config OBJECTS DESTINATION lib)
            install(EXPORT work-config NAMESPACE work:: DESTINATION lib/cmake/work)
        """
        self.project(libraries, acquire=f'add_subdirectory("{ROOT}" memdebug EXCLUDE_FROM_ALL)')
        bare = ["-DCMAKE_BUILD_TYPE=Bare", "-DCMAKE_CONFIGURATION_TYPES=Bare"]
        self.configure(f"-DMEMDEBUG_REWRITER={MEMREWRITE}", *bare, generator=generator, prefix=None)
        self.make("--parallel", "2")
        self.succeed(CMAKE, "--install", self.tree, "--config", "Bare", "--prefix", "installed")

        self.tree = self.dir / "importer"
        self.write("middle.c", "int work(int);\nint middle(int extra) { return work(extra); }\n")
        users = """
            foreach(type STATIC OBJECT)
              add_executable(${type} main.c)
              target_link_libraries(${type} PRIVATE work::${type})
              add_library(${type}_middle SHARED middle.c)
              target_link_libraries(${type}_middle PRIVATE work::${type})
              add_executable(${type}_above main.c)
              target_compile_definitions(${type}_above PRIVATE work=middle)
              target_link_libraries(${type}_above PRIVATE ${type}_middle)
            endforeach()
        """
        self.project(users, acquire="find_package(work REQUIRED)")
        self.configure("-DCMAKE_BUILD_TYPE=Debug", prefix=self.dir / "installed")
        self.make()
        for name in ("STATIC", "OBJECT", "STATIC_above", "OBJECT_above"):
            self.assert_checked(self.tree / name)

    def test_exported_libraries_find_the_runtime(self):
        self.check_export("Unix Makefiles")

    def test_exported_libraries_find_the_runtime_from_another_configuration(self):
        self.check_export("Ninja Multi-Config")

    def test_disabled_it_builds_nothing(self):
        self.copy_checkout()
        self.project(APP, acquire="add_subdirectory(checkout)")
        self.configure("-DMEMDEBUG_ENABLE=OFF", prefix=None)
        self.make()
        objects = sorted(path.name for path in self.tree.rglob("*.c.o"))
        self.assertEqual(objects, ["main.c.o", "work.c.o"])
