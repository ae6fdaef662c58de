"""The ways to the plain build: CONFIGURATIONS, and MEMDEBUG_DISABLE as a macro or a variable."""

from cmake.projects import FIND, ProjectCase

APP = "add_executable(app main.c work.c)\ntarget_enable_memdebug(app)\n"


class PlainBuild(ProjectCase):
    def assert_plain(self, program):
        self.assertNotRegex(
            self.succeed("readelf", "-Wsd", program).stdout, "libmemdebug|memdebug_"
        )
        self.assert_clean(self.call(program))

    def libraries(self):
        self.write("work.c", "#include <memdebug/memdebug.h>\n" + self.work.read_text())
        self.project("""
            foreach(type STATIC SHARED)
              add_library(${type}_library ${type} work.c)
              target_link_libraries(${type}_library PRIVATE memdebug::memdebug)
              target_enable_memdebug(${type}_library CONFIGURATIONS Debug custom OPTIONS leaks=all)
              add_executable(${type} main.c)
              target_link_libraries(${type} ${type}_library)
            endforeach()
            target_enable_memdebug(STATIC CONFIGURATIONS DEBUG OPTIONS leaks=all)
        """)

    def test_one_configuration_at_a_time(self):
        self.libraries()
        self.assertNotIn("built plain", self.configure("-DCMAKE_BUILD_TYPE=debug").stdout)
        self.make()
        for name in ("STATIC", "SHARED"):
            self.assert_checked(self.tree / name)
        self.assertIn("STATIC is built plain", self.configure("-DCMAKE_BUILD_TYPE=").stdout)
        self.assertNotIn("memrewrite", self.make("--verbose"))
        for name in ("STATIC", "SHARED"):
            self.assert_plain(self.tree / name)

    def test_several_configurations_in_one_tree(self):
        self.libraries()
        types = "-DCMAKE_CONFIGURATION_TYPES=Debug;Release;Custom"
        self.configure(types, generator="Ninja Multi-Config")
        checks = {"Debug": self.assert_checked, "Custom": self.assert_checked}
        for config, check in {**checks, "Release": self.assert_plain}.items():
            self.make("--config", config)
            for name in ("STATIC", "SHARED"):
                check(self.tree / config / name)
        self.assertNotIn(b"libmemdebug", (self.tree / "Release/libSHARED_library.so").read_bytes())

    def test_the_macro_wherever_the_project_defines_it(self):
        ways = {
            'string(APPEND CMAKE_C_FLAGS " -DMEMDEBUG_DISABLE")': False,
            'set(CMAKE_C_FLAGS_RELEASE "-D MEMDEBUG_DISABLE=1")': False,
            "add_definitions(-DMEMDEBUG_DISABLE)": False,
            "target_compile_options(@ PRIVATE $<$<CONFIG:Tiny,Release>:-DMEMDEBUG_DISABLE>)": False,
            "add_compile_definitions($<$<NOT:$<CONFIG:Debug>>:MEMDEBUG_DISABLE>)": False,
            "target_link_libraries(@ settings)": False,
            "target_link_libraries(@ $<$<CONFIG:Debug>:settings>)": True,
            "add_compile_definitions($<$<CONFIG:PreRelease>:MEMDEBUG_DISABLE>)": True,
            "add_compile_definitions(MEMDEBUG_DISABLED NO_MEMDEBUG_DISABLE)": True,
            "target_compile_options(@ PRIVATE -DMEMDEBUG_DISABLE -UMEMDEBUG_DISABLE)": True,
        }
        body = """
            add_library(settings INTERFACE)
            target_compile_definitions(settings INTERFACE MEMDEBUG_DISABLE)
        """
        for number, way in enumerate(ways):
            lines = f"add_executable(@ ../main.c ../work.c)\ntarget_enable_memdebug(@)\n{way}\n"
            self.write(f"{number}/CMakeLists.txt", lines.replace("@", f"app{number}"))
            body += f"add_subdirectory({number})\n"
        self.project(body)
        self.configure("-DCMAKE_BUILD_TYPE=Release")
        self.make()
        for number, (way, checked) in enumerate(ways.items()):
            with self.subTest(way):
                check = self.assert_checked if checked else self.assert_plain
                check(self.tree / str(number) / f"app{number}")

    def test_the_variable(self):
        self.project(APP + "target_link_libraries(app memdebug::memdebug)")
        self.configure("-DMEMDEBUG_DISABLE=ON")
        self.make()
        self.assert_plain(self.tree / "app")
        self.configure("-DMEMDEBUG_DISABLE=OFF")
        self.make()
        self.assert_checked(self.tree / "app")

    def test_a_generator_expression_in_a_switch_is_an_error(self):
        for switch in ("MEMDEBUG_ENABLE", "MEM_VALIDATE"):
            setting = f"set({switch} $<CONFIG:Debug>)\n"
            for body, acquire in (("", setting + FIND), (setting + APP, FIND)):
                self.project(body, acquire)
                self.assert_refused(f"{switch} must be ON or OFF; a generator expression")
