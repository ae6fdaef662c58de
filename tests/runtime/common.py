"""What the tests of the runtime share."""

from scenarios import Scenarios
from support import TESTS

PROGRAMS = TESTS / "runtime" / "programs"
ABORTED = -6
SEGMENTATION_FAULT = -11


class RuntimeCase(Scenarios):
    def play_without(self, feature, *scenario, **settings):
        """Runs a scenario as it would run where the kernel lacks a feature: see deny.c."""
        if not (self.dir / "deny").exists():
            self.succeed("gcc", TESTS / "deny.c", "-o", "deny")
        return self.call("./deny", feature, self.program(), *scenario, **settings)
