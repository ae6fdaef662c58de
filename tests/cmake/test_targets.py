"""target_enable_memdebug() on each kind of target and source that CMake has."""

import re
import shutil

from cmake.projects import CMAKE, FIND, ProjectCase
from support import BUILD, require


class Sources(ProjectCase):
    def test_late_generated_and_conditional_sources(self):
        self.project("""
            foreach(name late generated conditional)
              add_executable(${name} main.c)
              target_enable_memdebug(${name})
            endforeach()
            target_sources(late PRIVATE work.c)
            add_custom_command(OUTPUT made.c DEPENDS work.c
                               COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_SOURCE_DIR}/work.c made.c)
            target_sources(generated PRIVATE made.c)
            target_sources(conditional PRIVATE $<$<BOOL:ON>:work.c> $<$<BOOL:OFF>:absent.c>)
        """)
        self.configure()
        self.make()
        self.assert_checked(self.tree / "late")
        self.assert_checked(self.tree / "generated", source=self.tree / "made.c")
        self.assert_checked(self.tree / "conditional")

    def check_unity_and_precompiled_headers(self, compiler):
        require(compiler)
        # Without the precompiled header's text, work.c does not compile.
        self.write("work.c", self.work.read_text().replace("#include <stdlib.h>", ""))
        self.project("""
            add_compile_options(-Wall -Wextra -Werror)
            foreach(name precompiled unity reusing)
              add_executable(${name} main.c work.c)
              target_enable_memdebug(${name})
            endforeach()
            add_executable(plain main.c work.c)
            target_precompile_headers(precompiled PRIVATE <stdlib.h>)
            target_precompile_headers(plain REUSE_FROM precompiled)
            target_precompile_headers(unity PRIVATE <stdlib.h>)
            target_precompile_headers(reusing REUSE_FROM precompiled)
            set_target_properties(unity PROPERTIES UNITY_BUILD ON)
        """)
        self.configure(f"-DCMAKE_C_COMPILER={compiler}")
        self.assertNotIn("warning", self.make())
        for name in ("precompiled", "unity", "reusing"):
            self.assert_checked(self.tree / name)

    def test_unity_and_precompiled_headers_with_gcc(self):
        self.check_unity_and_precompiled_headers("gcc")

    def test_unity_and_precompiled_headers_with_clang(self):
        self.check_unity_and_precompiled_headers("clang")

    def test_cxx_and_assembly_pass_through(self):
        require("g++")
        main = 'extern "C" int work(int);\nint main(int n, char **) { return work(n - 1); }\n'
        self.write("main.cpp", main)
        self.write("empty.S", '.section .note.GNU-stack,"",%progbits\n')
        self.project(
            "add_executable(app main.cpp work.c empty.S)\ntarget_enable_memdebug(app)",
            languages="C CXX ASM",
        )
        self.configure()
        self.make()
        self.assert_checked(self.tree / "app")

    def test_multi_config(self):
        self.project("add_executable(app main.c work.c)\ntarget_enable_memdebug(app)")
        self.configure(generator="Ninja Multi-Config")
        for config in ("Debug", "Release"):
            self.make("--config", config)
            self.assert_checked(self.tree / config / "app")
        self.assertNotIn("Building", self.make("--config", "Debug"))


class Libraries(ProjectCase):
    def test_programs_get_the_runtime_from_their_libraries(self):
        self.write("empty.c", "typedef int empty;\n")
        # Old policies, and the signature of target_link_libraries() without keywords.
        self.project(
            """
            foreach(type STATIC SHARED OBJECT)
              add_library(${type}_library ${type} work.c)
              target_enable_memdebug(${type}_library)
              target_link_libraries(${type}_library m)
              add_executable(${type} main.c)
              target_link_libraries(${type} ${type}_library)
            endforeach()

            add_executable(objects main.c $<TARGET_OBJECTS:OBJECT_library>)

            add_library(carrier INTERFACE)
            target_sources(carrier INTERFACE $<TARGET_OBJECTS:OBJECT_library>)
            add_executable(carried main.c)
            target_link_libraries(carried carrier)

            add_library(outer STATIC empty.c)
            target_link_libraries(outer PRIVATE STATIC_library)
            add_executable(indirect main.c)
            target_link_libraries(indirect outer)

            add_executable(both main.c)
            target_enable_memdebug(both)
            target_link_libraries(both outer STATIC_library outer)

            add_executable(fully_static main.c)
            target_link_libraries(fully_static STATIC_library -static)
            """,
            version="3.10",
        )
        self.configure()
        self.make()
        names = "STATIC SHARED OBJECT objects carried indirect both fully_static"
        for name in names.split():
            with self.subTest(name):
                self.assert_checked(self.tree / name)

    def test_a_test_program_still_mocks_the_malloc_of_an_enabled_library(self):
        self.write("mock.c", "void *__wrap_malloc(unsigned long size) { return 0; }\n")
        self.project("""
            add_library(work work.c)
            target_enable_memdebug(work)
            add_library(cycle main.c)
            add_library(fixtures mock.c)
            target_link_libraries(cycle INTERFACE fixtures work)
            target_link_libraries(fixtures INTERFACE cycle -Wl,--wrap=malloc)
            add_executable(mocked main.c mock.c)
            target_link_libraries(mocked PRIVATE fixtures)
        """)
        self.configure()
        self.make()
        result = self.call(self.tree / "mocked")
        self.assertEqual((result.returncode, result.stderr), (1, ""))

    def test_module_in_plain_and_enabled_hosts(self):
        host = """
            #include <dlfcn.h>
            int main(int argc, char **argv)
            {
                int (*work)(int) = (int (*)(int))dlsym(dlopen(argv[1], RTLD_NOW), "work");
                return work(argc - 2);
            }
        """
        self.write("host.c", host)
        self.project("""
            add_library(plugin MODULE work.c)
            target_enable_memdebug(plugin)
            link_libraries(${CMAKE_DL_LIBS})
            add_executable(plain host.c)
            add_executable(enabled host.c)
            target_enable_memdebug(enabled)
        """)
        self.configure()
        self.make()
        for name in ("plain", "enabled"):
            self.assert_checked(self.tree / name, self.tree / "libplugin.so")

    def test_a_subdirectory_finds_the_package_and_an_alias_is_enabled(self):
        library = f"""
            {FIND}
            add_library(work ../work.c)
            add_library(user::work ALIAS work)
            target_enable_memdebug(user::work)
        """
        self.write("library/CMakeLists.txt", library)
        self.project(
            "add_executable(app main.c)\ntarget_link_libraries(app PRIVATE user::work)",
            acquire="add_subdirectory(library)",
        )
        self.configure()
        self.make()
        self.assert_checked(self.tree / "app")

    def test_a_forgotten_library_is_noted(self):
        self.write("empty.h", "")
        self.project("""
            foreach(name direct indirect enabled meant unused)
              add_library(${name} work.c)
            endforeach()
            add_library(objects OBJECT work.c)
            add_library(no_c_source empty.h $<TARGET_OBJECTS:objects>)
            add_library(between INTERFACE)
            target_link_libraries(between INTERFACE indirect)
            add_executable(app main.c)
            target_link_libraries(app direct between enabled meant no_c_source)
            target_enable_memdebug(app)
            target_enable_memdebug(enabled)
            target_enable_memdebug(meant EXCLUDE *)
        """)
        noted = re.findall(r"memdebug: app links (\w+), whose own", self.configure().stdout)
        self.assertEqual(noted, ["direct", "indirect", "objects"])

    def test_exported_libraries_serve_projects_with_and_without_memdebug(self):
        self.project("""
            foreach(type STATIC SHARED)
              add_library(${type} ${type} work.c)
              target_enable_memdebug(${type})
            endforeach()
            install(TARGETS STATIC SHARED EXPORT work-config)
            install(EXPORT work-config NAMESPACE work:: DESTINATION lib/cmake/work)
            export(EXPORT work-config)
        """)
        self.configure()
        self.make()
        self.succeed(CMAKE, "--install", self.tree, "--prefix", "installed")
        shutil.rmtree(self.tree)

        users = """
            find_package(work REQUIRED)
            foreach(type STATIC SHARED)
              add_executable(${type} main.c)
              target_link_libraries(${type} PRIVATE work::${type})
              if(memdebug_FOUND)
                target_enable_memdebug(${type})
              endif()
            endforeach()
        """
        for acquire in ("", FIND):
            self.project(users, acquire)
            self.configure(prefix=f"{self.dir}/installed;{BUILD}")
            self.make()
            self.assert_checked(self.tree / "STATIC")
            self.assert_checked(self.tree / "SHARED")
