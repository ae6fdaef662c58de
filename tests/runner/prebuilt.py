"""Compiles a test program once for all the tests that run it."""

from typing import ClassVar

from support import TESTS, Case

PROGRAMS = TESTS / "runner" / "programs"


class ProgramCase(Case):
    """A test whose directory holds `source`, instrumented, as ./program."""

    source = None
    binaries: ClassVar = {}

    def compile(self):
        """At the level that finds a stray write late, which is what reruns are for."""
        self.build("-g", "-pthread", self.source, rewriter=("--level", "calls"))

    def setUp(self):
        super().setUp()
        recipe = (self.source, type(self).compile)
        if recipe not in self.binaries:
            self.compile()
            self.binaries[recipe] = (self.dir / "program").read_bytes()
        self.write("program", self.binaries[recipe]).chmod(0o755)
