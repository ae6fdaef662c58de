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

    def test_git_url_and_wheel(self):
        checkout = self.copy_checkout_to_git()
        commit = self.succeed("git", "rev-parse", "HEAD", cwd=checkout).stdout.strip()
        url = f"git+{checkout.as_uri()}@{commit}#egg=memrewrite"
        # pip keeps the wheel that it builds for a commit, so both ways share one compilation.
        settings = {**QUICK, "PIP_CACHE_DIR": self.dir / "cache"}
        self.succeed(self.pip, "install", url, env=settings)
        self.succeed(self.pip, "wheel", "--wheel-dir", "wheels", url, env=settings)
        shutil.rmtree(checkout)
        self.assert_installed()

        self.succeed(self.pip, "uninstall", "--yes", "memrewrite")
        left = [path for path in self.environment.rglob("*memdebug*") if path.is_file()]
        self.assertEqual(left, [])
        shutil.rmtree(self.tree)

        (wheel,) = (self.dir / "wheels").iterdir()
        self.assertRegex(wheel.name, r"^memrewrite-[\d.]+-py3-none-linux_\w+\.whl$")
        self.succeed(self.pip, "install", "--no-index", wheel)
        self.assert_installed()
