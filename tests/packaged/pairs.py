"""Builds Debian-packaged source twice, plain and validating, and compares the two programs."""

import gzip
from pathlib import Path

from support import BUILD, Case


class PairCase(Case):
    def packaged(self, path, package):
        """A package's file. scripts/dev.py unpacks those that a slim image leaves out."""
        for root in (BUILD / "packages", Path("/")):
            if (root / path).exists():
                return root / path
        return self.skipTest(f"/{path} is missing: install {package}")

    def copy_examples(self, package):
        for file in self.packaged(f"usr/share/doc/{package}/examples", package).iterdir():
            if file.suffix == ".gz":
                self.write(file.stem, gzip.decompress(file.read_bytes()))
            elif file.is_file():
                self.write(file.name, file.read_bytes())

    def build_pair(self, name, *arguments):
        """Builds plain/NAME and checked/NAME."""
        for directory in ("plain", "checked"):
            (self.dir / directory).mkdir(exist_ok=True)
        self.succeed("gcc", *arguments, "-o", f"plain/{name}")
        self.build(*arguments, rewriter=["--validate"], output=f"checked/{name}")

    def run_pair(self, name, *arguments, **settings):
        """Runs each program in its own directory, expects the same result, and returns stdout."""
        plain, checked = (
            self.call(f"./{name}", *arguments, cwd=self.dir / directory, text=False, **settings)
            for directory in ("plain", "checked")
        )
        self.assertEqual(checked.stderr.decode(errors="replace"), plain.stderr.decode())
        self.assertEqual((plain.returncode, checked.returncode), (0, 0), plain.stderr)
        self.assertEqual(checked.stdout, plain.stdout)
        return checked.stdout

    def assert_instrumented(self, name, source, *arguments):
        """Guards against a pass that only means that nothing was rewritten."""
        traced = self.call(f"./{name}", *arguments, cwd=self.dir / "checked", options="trace=on")
        self.assertRegex(traced.stderr, rf"ckalloc \S+ \d+ \S*{source} \d+")
