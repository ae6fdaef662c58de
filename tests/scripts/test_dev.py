"""scripts/dev.py's set-up, against stand-ins for the package tools, and its demo."""

import re
import sys

from support import BUILD, ROOT, Case

PRELUDE = f"""
import sys
from pathlib import Path
sys.path.insert(0, {str(ROOT / "scripts")!r})
from devtools import demo, packages
"""


class SetUp(Case):
    def tool(self, name, script):
        self.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def pretend_debian(self, apt_get=""):
        """Only gcc is installed; what is left of cmake is its configuration."""
        self.tool("dpkg-query", "echo installed gcc; echo config-files cmake; exit 1")
        self.tool("apt-get", f'echo "$@" >> "{self.dir}/apt.log"\n{apt_get}')
        self.tool("sudo", 'exec "$@"')
        (self.dir / "bin" / "env").symlink_to("/usr/bin/env")

    def script(self, code, ci=""):
        settings = {"PATH": self.dir / "bin", "CI": ci}
        return self.call(sys.executable, "-B", "-c", PRELUDE + code, env=settings)

    def install(self, *wanted):
        return self.script(f"packages.install({wanted})")

    def offer(self, *names):
        self.tool("apt-cache", "\n".join(f"echo {name} - a package" for name in names))

    def test_installs_and_names_only_what_is_missing(self):
        self.pretend_debian()
        result = self.install("gcc", "cmake", "libclang-dev")
        self.assert_clean(result)
        self.assertEqual(result.stdout, "Installing the missing packages: cmake libclang-dev\n")
        update, install = (self.dir / "apt.log").read_text().splitlines()
        self.assertRegex(update, " update$")
        self.assertRegex(
            install, " install --no-install-recommends --no-remove cmake libclang-dev$"
        )

    def test_with_nothing_missing_apt_is_not_run(self):
        self.pretend_debian()
        self.assert_clean(self.install("gcc"))
        self.assertFalse((self.dir / "apt.log").exists())

    def test_a_failed_installation_shows_apts_reason(self):
        self.pretend_debian(apt_get="echo no space left; exit 100")
        result = self.install("cmake")
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("no space left", result.stdout)

    def test_test_tools_that_the_release_lacks_are_named_and_left_out(self):
        self.pretend_debian()
        self.offer("gdb", "chromium-browser", "libclang-9-dev", "libclang-19-dev")
        result = self.script("packages.install_test_tools()")
        self.assert_clean(result)
        self.assertRegex(result.stdout, r"no package called: .*\bchromium ")
        self.assertRegex((self.dir / "apt.log").read_text(), "--no-remove gdb libclang-19-dev\n$")

    def test_test_tools_that_cannot_be_installed_stop_only_ci(self):
        self.pretend_debian(apt_get="exit 100")
        self.offer("gdb")
        result = self.script("packages.install_test_tools()")
        self.assert_clean(result)
        self.assertIn("will be skipped", result.stdout)
        self.assertNotEqual(self.script("packages.install_test_tools()", ci="true").returncode, 0)

    def choose_libclangs(self, *versions):
        """What dev.py asks of CMake and CTest where 14 is the default, and VERSIONS are there."""
        self.pretend_debian()
        states = "".join(f"echo installed libclang-{version}-dev; " for version in versions)
        self.tool(
            "dpkg-query",
            f"""case "$*" in
            *Depends*libclang-dev) printf 'libclang-14-dev (>= 14~)';;
            --listfiles*) echo /$2/libclang.so.1; echo /$2/libclang.so;;
            *) {states} echo config-files libclang-23-dev;;
            esac""",
        )
        for tool in ("cmake", "ctest"):
            self.tool(tool, f'echo {tool} "$@" >> "{self.dir}/tools.log"')
        result = self.script(
            "import dev\n"
            "dev.BUILD = Path('tree')\n"
            "dev.run_tests = lambda *_: None\n"
            "dev.test(['--all'])"
        )
        self.assert_clean(result)
        log = (self.dir / "tools.log").read_text()
        built = re.findall(r"-B (\S+) .*-DMEMDEBUG_LIBCLANG=/(\S+)/libclang.so$", log, re.MULTILINE)
        return built, re.findall(r"ctest --test-dir (\S+) .*--label-regex libclang", log)

    def test_the_default_libclang_is_built_against_and_then_the_newest(self):
        built, retested = self.choose_libclangs(9, 22, 14, 19)
        newest = "tree/newest-libclang"
        self.assertEqual(built, [("tree", "libclang-14-dev"), (newest, "libclang-22-dev")])
        self.assertEqual(retested, [newest])

    def test_with_no_newer_libclang_there_is_one_build(self):
        self.assertEqual(self.choose_libclangs(9, 14), ([("tree", "libclang-14-dev")], []))

    def test_without_apt_the_packages_are_listed(self):
        result = self.install("gcc", "libclang-dev")
        self.assert_clean(result)
        self.assertRegex(result.stdout, r"no apt.*\n +gcc libclang-dev\n")


class Commands(Case):
    def test_demo_shows_the_diff_and_then_the_report(self):
        code = f"{PRELUDE}demo.demo(Path({str(BUILD)!r}))"
        result = self.succeed(sys.executable, "-B", "-c", code)
        self.assertIn("\n-    char *copy = malloc(length);\n", result.stdout)
        self.assertIn("\n+    char *copy = memdebug_malloc(__FILE__, __LINE__, ", result.stdout)
        self.assertRegex(result.stderr, r"names\.c:\d+: error: .*\[heap-overflow\]")
        self.assertRegex(result.stderr, r"#1 main at \S*names\.c:\d+")

    def test_it_needs_no_python_package_and_refuses_an_unknown_command(self):
        result = self.call(sys.executable, "-B", "-S", ROOT / "scripts" / "dev.py", "tset")
        self.assertEqual(result.returncode, 2)
        self.assertIn("invalid choice: 'tset'", result.stderr)
