"""pip installations. They need a package index, for the build backend."""

import os
import shutil
import sys

from install.installed import UNOPTIMISED, InstallCase

QUICK = {"SKBUILD_CMAKE_BUILD_TYPE": UNOPTIMISED}


class Pip(InstallCase):
    def setUp(self):
        super().setUp()
        self.environment = self.dir / "environment"
        self.pip = self.environment / "bin" / "pip"
        self.succeed(sys.executable, "-m", "venv", self.environment)
        backend = self.call(self.pip, "download", "--no-deps", "--retries=1", "scikit-build-core")
        if backend.returncode != 0 and not os.environ.get("CI"):
            self.skipTest("pip cannot download scikit-build-core")

    def assert_installed(self):
        for command in ("memrewrite", "memdebug"):
            program = (self.environment / "bin" / command).read_bytes()
            self.assertEqual(program[:4], b"\x7fELF", "no script may stand before the program")
        self.assert_does_main_job(self.environment)

    def test_wheel(self):
        checkout = self.copy_checkout()
        self.succeed(self.pip, "wheel", "--wheel-dir", "wheels", checkout, env=QUICK)
        shutil.rmtree(checkout)
        (wheel,) = (self.dir / "wheels").iterdir()
        self.assertRegex(wheel.name, r"^memrewrite-[\d.]+-py3-none-linux_\w+\.whl$")
        self.succeed(self.pip, "install", "--no-index", wheel)
        self.assert_installed()

        self.succeed(self.pip, "uninstall", "--yes", "memrewrite")
        left = [path for path in self.environment.rglob("*memdebug*") if path.is_file()]
        self.assertEqual(left, [])

    def test_git_url(self):
        checkout = self.copy_checkout_to_git()
        self.succeed(self.pip, "install", f"git+{checkout.as_uri()}@all", env=QUICK)
        shutil.rmtree(checkout)
        self.assert_installed()
