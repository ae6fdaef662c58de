"""cmake --install, with the checkout deleted afterwards."""

import os
import shlex
import shutil

from cmake.projects import CMAKE
from install.installed import APP, InstallCase
from support import BUILD, MEMREWRITE, ROOT, require


class Prefix(InstallCase):
    def test_moved_to_a_path_with_a_space(self):
        self.install_copy(self.dir / "first")
        prefix = (self.dir / "first").rename(self.dir / "moved prefix")
        self.assert_does_main_job(prefix)

        for name in ("share/man/man1/{}.1", "share/bash-completion/completions/{}"):
            for command in ("memrewrite", "memdebug"):
                self.assertTrue((prefix / name.format(command)).is_file(), name.format(command))

        search = {"PKG_CONFIG_PATH": prefix / "lib" / "pkgconfig"}
        for static, link in (([], []), (["--static"], ["-static"])):
            query = self.succeed(
                "pkg-config", *static, "--cflags", "--libs", "memdebug", env=search
            )
            flags = shlex.split(query.stdout)
            self.succeed("gcc", *link, "main.c", "rewritten/work.c", *flags, "-o", "by-pkg-config")
            self.assert_checked(self.dir / "by-pkg-config", found="freed")

        with self.subTest("the Tcl package"):
            require("tclsh8.6")
            script = self.write("load.tcl", "package require memdebug\nputs [memory info]")
            loaded = self.succeed("tclsh8.6", script, env={"TCLLIBPATH": f"{{{prefix}/lib}}"})
            self.assertIn("total mallocs", loaded.stdout)

    def test_the_runtime_alone_cross_compiled_with_the_rewriter_on_path(self):
        toolchain, emulator = self.foreign_toolchain()
        cross = f"-DCMAKE_TOOLCHAIN_FILE={toolchain}"
        prefix = self.dir / "target"
        self.install_copy(prefix, cross)
        self.assertFalse((prefix / "bin").exists())

        self.project(APP)
        self.assert_refused("libmemdebug.a does not link for", cross)
        shutil.rmtree(self.tree)
        path = {"PATH": f"{MEMREWRITE.parent}:{os.environ['PATH']}"}
        self.configure(cross, prefix=prefix, env=path)
        self.make()
        self.assert_checked(*emulator, self.tree / "app")


class MissingLibraries(InstallCase):
    def without_libraries(self):
        """Settings under which CMake and pkg-config find no library or header."""
        return [
            f"-DCMAKE_FIND_ROOT_PATH={self.dir}/nowhere",
            *(f"-DCMAKE_FIND_ROOT_PATH_MODE_{what}=ONLY" for what in ("LIBRARY", "INCLUDE")),
            "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON",
        ]

    def test_each_absent_part_names_its_package_and_the_runtime_remains(self):
        configured = self.configure("-DBUILD_TESTING=OFF", *self.without_libraries(), source=ROOT)
        for package in ("libclang-dev", "libjansson-dev", "tcl-dev"):
            self.assertIn(package, configured.stderr)
        planned = self.make("--", "-t", "commands")
        self.assertIn("libmemdebug.a", planned)
        self.assertNotIn("-o bin/", planned)

    def test_a_prefix_without_tools_serves_rewritten_source(self):
        prefix = self.dir / "runtime"
        self.succeed(CMAKE, "--install", BUILD, "--prefix", prefix)
        shutil.rmtree(prefix / "bin")

        original = self.write("original/work.c", self.work.read_bytes())
        self.succeed(MEMREWRITE, "-i", "work.c")
        self.project(
            "add_executable(app main.c work.c)\ntarget_link_libraries(app memdebug::memdebug)"
        )
        self.configure(prefix=prefix)
        self.make()
        self.assert_checked(self.tree / "app", found="freed", source=original)

        if not shutil.which("memrewrite"):
            self.project(APP)
            self.assert_refused("no memrewrite on PATH", prefix=prefix)

    def test_a_part_that_was_asked_for_is_an_error(self):
        settings = [*self.without_libraries(), "-DMEMDEBUG_BUILD_REWRITER=ON"]
        self.assert_refused("Install libclang-dev", *settings, source=ROOT)
