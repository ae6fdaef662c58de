"""Runs one test file, or its share of one of the two tiers: tiers.py [-k WORD]... AREA/test_NAME.py

MEMDEBUG_TEST_TIER chooses the share; without it every case runs.

    everyday    Leaves out the SLOW cases, and stops a case when it reaches for one of EXTRA_TOOLS.
                Writes the cases that ran to their end into the folder MEMDEBUG_TEST_LEDGER.
    rest        Runs every case that is not in that folder, so none can fall between the tiers.
"""

import argparse
import importlib
import os
import re
import shutil
import sys
import unittest
from fnmatch import fnmatchcase
from pathlib import Path

# Patterns for AREA.test_NAME.CLASS.METHOD.
SLOW = (
    "packaged.*",
    "corpus.test_corpus.*",
    "*.test_fuzz.*",
    "install.test_wheel.*",
    "install.test_subproject.*",
    "install.test_prefix.Prefix.*",
    # This would pass with the one libclang that the everyday tier installs.
    "*.test_every_libclang_*",
)

# Hidden even where they are installed, so that the everyday tier is the same on every machine.
EXTRA_TOOLS = re.compile(
    r"clang(\+\+)?(-\d+)?|llvm-symbolizer|[gc]\+\+|musl-gcc|\w+-linux-gnu-gcc|qemu-\w+|ccache"
    r"|valgrind|gdb|strace|mtrace|chromium|groff|git"
)

LEFT = "left for `dev.py test --all`"


def cases_in(suite):
    for each in suite:
        yield from cases_in(each) if isinstance(each, unittest.TestSuite) else [each]


def is_slow(case):
    return any(fnmatchcase(case.id(), pattern) for pattern in SLOW)


class Everyday(unittest.TextTestResult):
    """Collects the cases that ran whole: no part was skipped, and no tool was found wanting."""

    def __init__(self, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.whole = set()
        self.lacked = False
        self.installed = shutil.which

    def startTestRun(self):
        shutil.which = self.which
        sys.addaudithook(self.stop_at_extra_tool)

    def which(self, tool, *arguments, **settings):
        hidden = EXTRA_TOOLS.fullmatch(str(tool))
        found = None if hidden else self.installed(tool, *arguments, **settings)
        self.lacked |= not found
        return found

    def stop_at_extra_tool(self, event, details):
        if event == "subprocess.Popen":
            for word in re.split(r"[\s=;'\"]+", " ".join(map(str, details[1]))):
                if EXTRA_TOOLS.fullmatch(word):
                    raise unittest.SkipTest(f"{word} is not installed")

    def startTest(self, test):
        super().startTest(test)
        self.lacked = False

    def addSkip(self, test, reason):
        super().addSkip(test, reason)
        self.lacked = True

    def stopTest(self, test):
        super().stopTest(test)
        if not self.lacked:
            self.whole.add(test.id())


def run(cases, result=unittest.TextTestResult):
    return unittest.TextTestRunner(verbosity=2, resultclass=result).run(unittest.TestSuite(cases))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("-k", action="append", default=[], metavar="WORD")
    parser.add_argument("file")
    arguments = parser.parse_args()
    module = arguments.file.removesuffix(".py").replace("/", ".")
    sys.path.insert(0, os.getcwd())
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{word}*" for word in arguments.k] or None
    cases = list(cases_in(loader.loadTestsFromModule(importlib.import_module(module))))
    if not cases:
        return f"{arguments.file} has no test to run"

    tier = os.environ.pop("MEMDEBUG_TEST_TIER", "")
    if not tier:
        return not run(cases).wasSuccessful()
    ledger = Path(os.environ["MEMDEBUG_TEST_LEDGER"], module)
    if tier == "everyday":
        result = run([case for case in cases if not is_slow(case)], Everyday)
        ledger.write_text("\n".join(sorted(result.whole)))
        print(f"{len(cases) - len(result.whole)} {LEFT}", file=sys.stderr)
    elif tier == "rest":
        done = ledger.read_text().splitlines() if ledger.exists() else []
        result = run([case for case in cases if case.id() not in done])
    else:
        return f"MEMDEBUG_TEST_TIER is {tier}, not everyday or rest"
    return not result.wasSuccessful()


if __name__ == "__main__":
    sys.exit(main())
