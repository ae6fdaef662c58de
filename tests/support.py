"""What the end-to-end tests share: where the build is, and how to build and run a program."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

TESTS = Path(__file__).resolve().parent
ROOT = TESTS.parent
BUILD = Path(os.environ.get("MEMDEBUG_BUILD", ROOT / "build")).resolve()
MEMREWRITE = BUILD / "bin" / "memrewrite"
MEMDEBUG = BUILD / "bin" / "memdebug"
INCLUDE = BUILD / "include"
LIB = BUILD / "lib"

# Settings of whoever runs the tests must not reach the programs under test.
STEERING = (
    "MEMDEBUG_OPTIONS",
    "MEMREWRITE_OPTIONS",
    "MEMREWRITE_LIBCLANG",
    "MEM_VALIDATE",
    "MALLOC_CHECK_",
    "MALLOC_PERTURB_",
    "NO_COLOR",
)


FELL_BACK = "the rewritten code does not compile"


def require(*tools):
    for tool in tools:
        if not shutil.which(tool):
            raise unittest.SkipTest(f"{tool} is not installed")


def line_of(source, marker):
    """The number of the one line of SOURCE that has the comment /* MARKER */."""
    lines = Path(source).read_text(errors="replace").splitlines()
    (number,) = (n for n, line in enumerate(lines, 1) if f"/* {marker} */" in line)
    return number


def read_records(path, record):
    """The records of one type in a findings file."""
    records = (json.loads(line) for line in Path(path).read_bytes().splitlines())
    return [each for each in records if each["record"] == record]


def errors_in(result):
    """The first line of each error that a run reported."""
    return re.findall(r"^.*: error: .*$", result.stderr, re.MULTILINE)


class Case(unittest.TestCase):
    """A test with a scratch directory, self.dir, in which its commands run."""

    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="memdebug-test-")
        self.addCleanup(scratch.cleanup)
        self.dir = Path(scratch.name).resolve()

    def write(self, name, content):
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return path

    def call(self, *command, options=None, env=None, **popen):
        """Runs a command, with OPTIONS as MEMDEBUG_OPTIONS, and returns its result."""
        environment = {key: value for key, value in os.environ.items() if key not in STEERING}
        if os.environ.get("MEMDEBUG_TEST_VALIDATE"):
            environment["MEM_VALIDATE"] = "1"
        environment.update({key: str(value) for key, value in (env or {}).items()})
        if options:
            environment["MEMDEBUG_OPTIONS"] = options
        settings = {"cwd": self.dir, "timeout": 300, "capture_output": True}
        if popen.get("text", True):
            settings.update(text=True, errors="surrogateescape")
        if "input" not in popen:
            settings["stdin"] = subprocess.DEVNULL
        settings.update(popen)
        return subprocess.run(list(map(str, command)), env=environment, check=False, **settings)

    def succeed(self, *command, **settings):
        result = self.call(*command, **settings)
        self.assertEqual(result.returncode, 0, f"{command}\n{result.stdout}\n{result.stderr}")
        return result

    def build(self, *arguments, cc="gcc", rewriter=(), output="program"):
        """Compiles and links through the launcher, and returns the output's path."""
        result = self.succeed(MEMREWRITE, *rewriter, "--cc", cc, *arguments, "-o", output)
        self.assertNotIn(FELL_BACK, result.stderr)
        return self.dir / output

    def assert_clean(self, result):
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def assert_error(self, result, kind, source, marker):
        """The first error is of this kind and at the marked line, and the run failed."""
        first = re.search(r"^.*: error: .*$", result.stderr, re.MULTILINE)
        self.assertIsNotNone(first, f"no error in: {result.stderr}")
        place = re.escape(f"{Path(source).name}:{line_of(source, marker)}")
        self.assertRegex(first[0], rf"{place}: error: .* \[{kind}\]$", result.stderr)
        self.assertNotEqual(result.returncode, 0)

    def assert_note(self, result, words, source, marker):
        place = re.escape(f"{Path(source).name}:{line_of(source, marker)}")
        self.assertRegex(result.stderr, rf"{place}: note: .*{re.escape(words)}")
