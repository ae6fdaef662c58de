"""Tests of a program that is written with scenario.h."""

import shutil
import tempfile
from pathlib import Path

from support import Case, errors_in, line_of

_built = {}
_programs = tempfile.TemporaryDirectory(prefix="memdebug-scenarios-")


class Scenarios(Case):
    """SOURCE is built through the launcher once, and each test runs some of its scenarios."""

    SOURCE = None
    FLAGS = ("-g", "-O1")
    # Most scenarios do damage for the guards to find, which a check of the write would stop first.
    REWRITER = ("--level", "calls")

    def program(self, *flags, **settings):
        flags = flags or self.FLAGS
        key = (self.SOURCE, flags, self.REWRITER, *settings.items())
        if key not in _built:
            arguments = (*flags, "-D_GNU_SOURCE", self.SOURCE, "-pthread")
            built = self.build(*arguments, **{"rewriter": self.REWRITER, **settings})
            _built[key] = shutil.move(built, Path(tempfile.mkdtemp(dir=_programs.name), "program"))
        return _built[key]

    def play(self, *scenario, **settings):
        return self.call(self.program(), *scenario, **settings)

    def expect(self, scenario, kind, marker, words="", **settings):
        """The scenario's first error is of this kind, at the marked line, and has these words."""
        result = self.play(*scenario.split(), **settings)
        self.assert_error(result, kind, self.SOURCE, marker)
        self.assertIn(words, errors_in(result)[0])
        return result

    def expect_note(self, result, words, marker):
        self.assert_note(result, words, self.SOURCE, marker)

    def place(self, marker):
        return f"{Path(self.SOURCE).name}:{line_of(self.SOURCE, marker)}"
