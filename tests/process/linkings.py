"""The ways to link a program of scenarios. A test class names one before its other bases."""

from scenarios import Scenarios
from support import MEMDEBUG, read_records, require

UNSUPPORTED = 77


class Linked(Scenarios):
    """Only calls are checked, so that the runtime has to find the damage by itself."""

    REWRITER = ("--level", "calls")
    CC = "gcc"
    LINK = ()

    def program(self):
        require(self.CC)
        return super().program(*self.FLAGS, *self.LINK, cc=self.CC)

    def play(self, *scenario, **settings):
        result = super().play(*scenario, timeout=60, **settings)
        if result.returncode == UNSUPPORTED:
            self.skipTest("this system or user does not allow it")
        return result

    def supervise(self, *scenario, flags=(), **settings):
        """Plays it under the runner, and returns the result and what was not checked."""
        command = (MEMDEBUG, "run", "--report=found", *flags, "--", self.program(), *scenario)
        result = self.call(*command, timeout=60, **settings)
        return result, [each["what"] for each in read_records(self.dir / "found", "unchecked")]


class Static:
    LINK = ("-static",)


class Musl:
    CC = "musl-gcc"


class StaticMusl(Static, Musl):
    pass
