"""Under page tracking, "last seen intact" names a call that came before the write."""

import re

from process.programs import HERE
from scenarios import Scenarios
from support import line_of

UNSUPPORTED = 77


class UnseenWrites(Scenarios):
    SOURCE = HERE / "unseen_writes.c"
    REWRITER = ("--level", "calls")

    def overrun(self, *scenario):
        result = self.play(*scenario, options="engine=pages")
        if result.returncode == UNSUPPORTED or "engine=pages cannot work" in result.stderr:
            self.skipTest("the kernel does not allow it")
        self.assertIn("[heap-overflow]", result.stderr)
        intact = re.search(r":(\d+): note: its guards were last seen intact", result.stderr)
        self.assertEqual(int(intact[1]), line_of(self.SOURCE, "last read"), result.stderr)
        return result

    def test_instruction(self):
        result = self.overrun("instruction")
        self.assert_error(result, "heap-overflow", self.SOURCE, "just after")
        self.expect_note(result, "page tracking saw no write", "just before")

    def test_registered_buffer(self):
        self.assertNotIn("page tracking saw", self.overrun("registered_buffer").stderr)
        self.overrun("registered_buffer", 1)

    def test_other_process(self):
        self.overrun("other_process")
        self.overrun("other_process", 1)
