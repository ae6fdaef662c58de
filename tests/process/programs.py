"""Building a program once for a whole class of tests, and running its scenarios."""

import subprocess
import tempfile
from pathlib import Path

from support import FELL_BACK, MEMREWRITE, Case, errors_in

HERE = Path(__file__).resolve().parent
LAUNCHER = (MEMREWRITE, "--cc")


def prepare(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0 or FELL_BACK in result.stderr:
        raise AssertionError(f"{command}\n{result.stdout}\n{result.stderr}")
    return result.stdout


class ProgramCase(Case):
    """Its tests share the directory cls.built."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="memdebug-test-")
        cls.addClassCleanup(scratch.cleanup)
        cls.built = Path(scratch.name)

    @classmethod
    def compile(cls, output, *command):
        prepare(*command, "-O2", "-g", "-pthread", "-o", cls.built / output)
        return cls.built / output

    def assert_only_the_planted_leak(self, result):
        """Shows that the leak scan ran to its end, and that it found nothing else."""
        errors = errors_in(result)
        self.assertEqual((result.returncode, len(errors)), (23, 1), result.stdout + result.stderr)
        self.assertRegex(errors[0], r"scenario\.h:\d+: error: 1234 bytes leaked in 1 block")
