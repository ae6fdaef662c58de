"""What page tracking remembers of the heap does not hide leaks."""

from support import Case

PROGRAM = """
    #include <stdlib.h>
    enum { COUNT = 2000, SIZE = 1000 };
    int main(void)
    {
        char *volatile *blocks = malloc(COUNT * sizeof *blocks);
        for (int i = 0; i < COUNT; i++)
            blocks[i] = malloc(SIZE);
        for (int i = 0; i < COUNT; i += 20)
            blocks[i][0] = 1;
        free((void *)blocks);
        return 0;
    }
"""


class TrackedLeaks(Case):
    def test_every_engine_leaves_the_same_leaks(self):
        program = self.build(self.write("lose.c", PROGRAM))
        for engine in ("scan", "pages"):
            with self.subTest(engine):
                result = self.call(program, options=f"validate=on:engine={engine}")
                self.assertIn("2000000 bytes leaked in 2000 blocks", result.stderr)
