"""The commands in the READMEs of samples/ckalloc and samples/mcheck, and the corrected samples."""

import os
import re
import shutil

from compat.common import CompatCase, TclCase
from support import BUILD, ROOT


class Sample(CompatCase):
    def follow(self, sample, position, name, correction):
        """Runs one block of commands, checks its report and the cure, and returns the report."""
        shutil.copytree(ROOT / "samples" / sample, self.dir, dirs_exist_ok=True)
        commands = re.findall(r"```sh\n(.*?)```", (self.dir / "README.md").read_text(), re.DOTALL)
        env = {"PREFIX": BUILD, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}
        faulty = self.call("sh", "-ec", commands[position], env=env)
        self.assertRegex(faulty.stderr, rf"(?m)^{name}:\d+: error: .* \[heap-overflow\]$")

        source = self.dir / name
        source.write_text(source.read_text().replace(*correction))
        corrected = self.succeed("sh", "-ec", commands[position], env=env)
        self.assertNotIn("error", corrected.stderr)
        return faulty


class WithoutTcl(Sample):
    def test_stack(self):
        result = self.follow("ckalloc", 0, "stack.c", ("count > stack", "count >= stack"))
        self.assertRegex(result.stderr, r"current bytes allocated +16\n")

    def test_path(self):
        result = self.follow("mcheck", 0, "path.c", ("+ 1);", "+ 2);"))
        self.assertRegex(result.stderr, r"\Amemory clobbered past end of allocated block\n")
        self.assertRegex((self.dir / "path.log").read_text(), r"@ path\.c:\d+ \+ 0x\w+ 0xa\n")


class WithTcl(Sample, TclCase):
    def test_shout(self):
        result = self.follow("ckalloc", 1, "shout.c", ("+ 1);", "+ 2);"))
        self.assertIn("total mallocs", result.stdout)
