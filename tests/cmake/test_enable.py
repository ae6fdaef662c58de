"""target_enable_memdebug(): its keywords, its switches, and when it rebuilds."""

import re
import shutil

from cmake.projects import CMAKE, CTEST, FIND, ProjectCase
from support import BUILD, MEMREWRITE, require

APP = "add_executable(app main.c work.c)\n"


class EverydayUse(ProjectCase):
    def check_life_cycle(self, generator):
        self.write("work.h", "")
        self.write("work.c", '#include "work.h"\n' + self.work.read_text())
        self.project(f"""
            {APP}
            target_enable_memdebug(app)
            enable_testing()
            add_test(NAME overrun COMMAND app overrun)
        """)
        self.configure(generator=generator)
        self.make()
        self.assert_checked(self.tree / "app")

        tests = self.call(CTEST, "--output-on-failure", cwd=self.tree)
        self.assertNotEqual(tests.returncode, 0)
        self.assertRegex(tests.stdout, r"work\.c:\d+: error: .*\[heap-overflow\]")

        self.assertNotRegex(self.make(), "Building|Linking")
        self.write("work.h", "/* changed */")
        rebuilt = self.make()
        self.assertIn("work.c.o", rebuilt)
        self.assertNotIn("main.c.o", rebuilt)

        self.configure("-DMEM_VALIDATE=ON", "-DMEMDEBUG_LEVEL=calls", generator=generator)
        self.make()
        self.assert_checked(self.tree / "app", found="next call")
        self.assertNotRegex(self.make(), "Building|Linking")

        self.configure("-DMEMDEBUG_ENABLE=OFF", generator=generator)
        self.make()
        self.assertNotIn(b"memdebug_", (self.tree / "app").read_bytes())

    def test_make(self):
        self.check_life_cycle("Unix Makefiles")

    def test_ninja(self):
        self.check_life_cycle("Ninja")

    def test_a_leak_fails_ctest(self):
        self.write("leak.c", "#include <stdlib.h>\nint main(void) { return !malloc(8); }\n")
        self.project("""
            add_executable(leak leak.c)
            target_enable_memdebug(leak)
            enable_testing()
            add_test(NAME leak COMMAND leak)
        """)
        self.configure()
        self.make()
        tests = self.call(CTEST, "--output-on-failure", cwd=self.tree)
        self.assertNotEqual(tests.returncode, 0)
        self.assertRegex(tests.stdout, r"leak\.c:2: error: .*\[leak\]")

    def test_an_upgraded_rewriter_rebuilds(self):
        rewriter = self.write("rewriter", f'#!/bin/sh\nexec "{MEMREWRITE}" "$@"\n')
        rewriter.chmod(0o755)
        self.project(APP + "target_enable_memdebug(app)")
        self.configure(f"-DMEMDEBUG_REWRITER={rewriter}", generator="Unix Makefiles")
        self.make()
        rewriter.write_text(rewriter.read_text() + "# a new version\n")
        self.assertIn("work.c.o", self.make())

    def test_other_headers_in_the_prefix_hide_nothing(self):
        self.succeed(CMAKE, "--install", BUILD, "--prefix", "shared prefix")
        self.write("shared prefix/include/stdlib.h", "#error not the system's\n")
        self.write("main.c", "#include <memdebug/memdebug.h>\n" + (self.dir / "main.c").read_text())
        self.project(APP + "target_enable_memdebug(app)")
        self.configure(prefix=self.dir / "shared prefix")
        self.make()
        self.assert_checked(self.tree / "app")

    def test_code_that_calls_the_runtime_still_builds_when_disabled(self):
        source = """
            #include <memdebug/memdebug.h>
            int main(void) { return memdebug_validate_all(__FILE__, __LINE__); }
        """
        self.write("main.c", source)
        self.project(APP + "target_link_libraries(app PRIVATE memdebug::memdebug)")
        for enable, has_runtime in (("ON", True), ("OFF", False)):
            self.configure(f"-DMEMDEBUG_ENABLE={enable}")
            self.make()
            self.assert_clean(self.call(self.tree / "app"))
            self.assertEqual(b"guard failed" in (self.tree / "app").read_bytes(), has_runtime)


class Keywords(ProjectCase):
    def test_validate_and_options_accumulate(self):
        self.project(f"""
            {APP}
            target_enable_memdebug(app LEVEL calls VALIDATE OPTIONS on_error=continue)
            target_enable_memdebug(app OPTIONS exitcode=7 leaks=off)
        """)
        self.configure()
        self.make()
        self.assert_checked(self.tree / "app", found="next call")
        self.assertEqual(self.call(self.tree / "app", "overrun").returncode, 7)

    def test_exclude(self):
        self.write("third party/other.c", self.work.read_text().replace("work", "other"))
        self.project("""
            add_executable(app main.c work.c "third party/other.c")
            target_enable_memdebug(app EXCLUDE "third party/oth[e]?.c")
        """)
        self.configure(generator="Unix Makefiles")
        self.make()
        self.assert_checked(self.tree / "app")
        (excluded,) = self.tree.rglob("other.c.o")
        self.assertNotIn(b"memdebug_malloc", excluded.read_bytes())

    def test_exclude_in_a_unity_build(self):
        self.write("vendor/other.c", "#include <stdlib.h>\nvoid *other(void) { return valloc(1); }")
        self.project("""
            add_executable(app main.c work.c vendor/other.c)
            target_enable_memdebug(app EXCLUDE ./vendor/*)
        """)
        self.configure("-DCMAKE_UNITY_BUILD=ON")
        self.make()
        self.assert_checked(self.tree / "app")
        (unity,) = self.tree.rglob("unity_0_c.c.o")
        self.assertIn(" U valloc\n", self.succeed("nm", unity).stdout)

    def test_wrappers(self):
        self.write("get.c", "#include <stdlib.h>\nvoid *GET(int size) { return malloc(size); }\n")
        caller = self.work.read_text().replace("malloc(8)", "GET(8)")
        self.write("work.c", "void *GET(int size);\n" + caller)
        self.project("""
            add_executable(app main.c work.c get.c)
            target_enable_memdebug(app WRAPPERS unused "GET()")
        """)
        self.configure()
        self.make()
        self.assert_checked(self.tree / "app")

    def test_mistakes_are_errors(self):
        mistakes = {
            "app VALIDAT": "unknown keyword VALIDAT",
            "app validate": "unknown keyword validate",
            "app WRAPPERS xmalloc EXLCUDE a.c": "unknown keyword EXLCUDE",
            "app OPTIONS leaks=off POOL": "unknown keyword POOL",
            "app OPTIONS leaks": 'takes key=value, not "leaks"',
            "app OPTIONS leeks=off": 'no option "leeks". Its options are validate, ',
            "app LEVEL all": 'LEVEL is "all". The levels are calls, accesses and values',
            "app LEVEL POOLS": "LEVEL needs a value",
            "app CONFIGURATIONS": "CONFIGURATIONS needs a value",
            "app CONFIGURATIONS DEBUG VALIDAT": "unknown keyword VALIDAT",
            "app CONFIGURATIONS $<CONFIG>": 'takes names such as Debug, not "$<CONFIG>"',
            "ap": 'no target called "ap"',
            "headers": '"headers" compiles nothing',
        }
        for arguments, message in mistakes.items():
            with self.subTest(arguments):
                self.project(f"""
                    {APP}
                    add_library(headers INTERFACE)
                    target_enable_memdebug({arguments})
                """)
                self.assert_refused(message)

    def test_a_targets_level_overrides_the_projects(self):
        self.project("""
            foreach(name unnamed named renamed)
              add_executable(${name} main.c work.c)
            endforeach()
            target_enable_memdebug(unnamed)
            target_enable_memdebug(named LEVEL accesses)
            target_enable_memdebug(named POOLS)
            target_enable_memdebug(renamed LEVEL accesses)
            target_enable_memdebug(renamed LEVEL calls)
        """)
        for default in ("", "calls", "accesses"):
            self.configure(f"-DMEMDEBUG_LEVEL={default}")
            for name, level in (("unnamed", default), ("named", "accesses"), ("renamed", "calls")):
                commands = self.make("--", "-t", "commands", name)
                self.assertEqual(set(re.findall(r"--level=(\w+)", commands)), {level} - {""})
        self.assert_refused('MEMDEBUG_LEVEL is "call"', "-DMEMDEBUG_LEVEL=call")

    def test_a_change_of_level_rebuilds(self):
        self.project(APP + "target_enable_memdebug(app)")
        for level, found in (("accesses", "written"), ("calls", "freed")):
            self.configure(f"-DMEMDEBUG_LEVEL={level}", generator="Unix Makefiles")
            self.assertIn("work.c.o", self.make())
            self.assert_checked(self.tree / "app", found=found)

    def test_unsupported_generator(self):
        # CMake on Linux cannot run such a generator, so the project claims to be under one.
        self.project(APP + "target_enable_memdebug(app)", f"{FIND}\nset(CMAKE_GENERATOR Xcode)")
        self.assert_refused("the Xcode generator cannot run a compiler launcher")


class Scopes(ProjectCase):
    def test_a_call_that_the_project_defers(self):
        self.project(f"""
            {APP}
            add_executable(first main.c work.c)
            target_enable_memdebug(first)
            cmake_language(DEFER CALL target_enable_memdebug app)
        """)
        self.configure()
        self.make("--target", "app")
        self.assert_checked(self.tree / "app")

    def test_a_call_deferred_for_too_long_is_an_error(self):
        self.project(f"""
            {APP}
            target_enable_memdebug(app)
            cmake_language(DEFER CALL cmake_language DEFER CALL target_enable_memdebug app VALIDATE)
        """)
        self.assert_refused("deferred for too long")

    def test_the_switch_as_a_variable_of_the_directory_that_finds_memdebug(self):
        self.write("setup/CMakeLists.txt", f"set(MEMDEBUG_ENABLE ${{INSIDE}})\n{FIND}")
        self.project(APP + "target_enable_memdebug(app)", acquire="add_subdirectory(setup)")
        self.configure("-DINSIDE=ON")
        self.make()
        self.assert_checked(self.tree / "app")
        self.assert_refused("was off when memdebug", "-DINSIDE=OFF", "-DMEMDEBUG_ENABLE=ON")


class OtherLaunchers(ProjectCase):
    def test_ccache_hits_and_never_serves_a_plain_object(self):
        require("ccache")
        cache = {"CCACHE_DIR": self.dir / "cache"}
        self.project(APP + "target_enable_memdebug(app)")
        for enable in ("OFF", "ON"):
            self.configure("-DCMAKE_C_COMPILER_LAUNCHER=ccache", f"-DMEMDEBUG_ENABLE={enable}")
            self.make(env=cache)
        self.assert_rebuilt_from(cache, 2)

    def assert_rebuilt_from(self, cache, files):
        self.succeed("ccache", "--zero-stats", env=cache)
        self.make("--clean-first", env=cache)
        self.assert_checked(self.tree / "app")
        statistics = self.succeed("ccache", "--print-stats", env=cache).stdout
        counts = dict(line.split("\t") for line in statistics.splitlines())
        hits = int(counts["direct_cache_hit"]) + int(counts["preprocessed_cache_hit"])
        self.assertGreaterEqual(hits, files)
        self.assertEqual(counts["cache_miss"], "0")

    def test_ccache_hits_as_a_rule_launcher(self):
        require("ccache", "g++")
        self.write("other.cpp", "int other;\n")
        rules = (
            ("GLOBAL", "ccache", "Ninja"),
            ("DIRECTORY", f"env A=b '{shutil.which('ccache')}'", "Unix Makefiles"),
        )
        for scope, rule, generator in rules:
            self.tree = self.dir / scope
            cache = {"CCACHE_DIR": self.dir / f"cache-{scope}"}
            body = f"""
                set_property({scope} PROPERTY RULE_LAUNCH_COMPILE "{rule}")
                add_executable(app main.c work.c other.cpp)
                target_enable_memdebug(app)
            """
            self.project(body, languages="C CXX")
            self.configure(generator=generator)
            self.make(env=cache)
            self.assert_rebuilt_from(cache, 3)

    def test_a_launcher_set_after_the_call_runs_too(self):
        self.write("note.sh", f'touch "{self.dir}/launched"\nexec "$@"\n')
        self.project(f"""
            {APP}
            target_enable_memdebug(app)
            set_property(TARGET app PROPERTY C_COMPILER_LAUNCHER
                         {shutil.which("sh")} "${{CMAKE_SOURCE_DIR}}/note.sh")
        """)
        self.configure()
        self.make()
        self.assert_checked(self.tree / "app")
        self.assertTrue((self.dir / "launched").exists())
