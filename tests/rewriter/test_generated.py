"""Property: a random correct program prints the same before and after rewriting."""

import os

from rewriter.common import RewriterCase
from rewriter.programs import generate
from support import require


class CorrectGeneratedPrograms(RewriterCase):
    def test_behaviour_is_unchanged(self):
        require("clang")
        for seed in range(int(os.environ.get("MEMDEBUG_TEST_SEEDS", "6"))):
            with self.subTest(seed=seed):
                source = self.write("a.c", generate(seed))
                cc, level = ("gcc", "clang")[seed % 2], ("-O0", "-O2", "-O1")[seed % 3]
                expected = self.plain_output("-w", level, "a.c", cc=cc)
                self.assert_clean(self.launch(cc, "-w", level, "a.c", "-o", "launched"))
                rewritten = self.build_as_printed(self.rewrite("-i", "--all-checks", "a.c"), level)
                for program in ("./launched", rewritten):
                    result = self.call(program)
                    self.assert_clean(result)
                    self.assertEqual(result.stdout, expected)
                once = source.read_text()
                self.assertIn("memdebug_at", once)
                self.rewrite("-i", "--all-checks", "a.c")
                self.assertEqual(source.read_text(), once)
