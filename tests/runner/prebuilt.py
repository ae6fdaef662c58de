"""Compiles a test program once for all the tests that run it."""

from typing import ClassVar

from support import TESTS, Case

PROGRAMS = TESTS / "runner" / "programs"


class ProgramCase(Case):
    """A test whose directory holds `source`, instrumented, as ./program."""

    source = None
    binaries: ClassVar = {}

    def setUp(self):
        super().setUp()
        if self.source not in self.binaries:
            self.binaries[self.source] = self.build("-g", "-pthread", self.source).read_bytes()
        self.write("program", self.binaries[self.source]).chmod(0o755)
