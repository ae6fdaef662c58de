"""A block that a static variable keeps is no leak, whatever the optimiser makes of the variable."""

from rewriter.common import RewriterCase
from support import MEMDEBUG, errors_in, require

KEEPER = """
    #include <stdint.h>
    #include <stdio.h>
    #include <stdlib.h>

    typedef struct { int count; char *text; } pair;
    static char *scalar, *table[4], *initialised = NULL;
    static struct { char *inner[2]; } nested;
    static uintptr_t number;
    static pair named;
    static _Thread_local char *per_thread;
    static char *indirect;
    char *exported;

    /* The plain build links only because these are never set, or never used. */
    void absent(void);
    static long debugging;
    static char *hook = NULL;
    static void (*unused[])(void) = {absent};

    static char *make(void)
    {
        char *block = calloc(1, 32); /* allocate */
        fputs(block, stdout);
        return block;
    }

    int main(int count, char **words)
    {
        static char *local;
        char **place = &(indirect);
        if (debugging || (count && hook))
            absent();
        scalar = make();
        table[count] = make();
        initialised = make();
        nested.inner[1] = make();
        number = (uintptr_t)make();
        named.text = make();
        per_thread = make();
        local = make();
        exported = make();
        *place = make();
        if (words[1])
            scalar = NULL;
        return 0;
    }
    """


class Roots(RewriterCase):
    def test_variables_that_are_never_read(self):
        require("clang")
        source = self.write("a.c", KEEPER)
        for cc, *flags in (["gcc", "-O2"], ["gcc", "-O2", "-flto"], ["clang", "-O2"]):
            with self.subTest(cc=cc, flags=flags):
                self.succeed(cc, *flags, "a.c")
                self.assert_clean(self.launch(cc, *flags, "a.c"))
                self.assert_clean(self.call("./a.out"))
                dropped = self.call("./a.out", "drop")
                self.assertEqual((dropped.returncode, len(errors_in(dropped))), (23, 1))
                self.assertIn(source.name, dropped.stderr)


class RewrittenCode(RewriterCase):
    def test_the_runner_knows_whether_any_code_was_rewritten(self):
        self.write("a.c", "int main(void) { return 0; }\n")
        self.assertNotIn("rewritten", self.succeed(MEMDEBUG, "run", self.build("a.c")).stderr)
        self.succeed("gcc", "-c", "a.c")
        self.assertIn("rewritten", self.call(MEMDEBUG, "run", self.build("a.o")).stderr)

    def test_an_object_with_nothing_to_check_links_without_the_runtime(self):
        self.write("a.c", "int main(void) { return 0; }\n")
        self.launch("gcc", "-c", "a.c")
        self.succeed("gcc", "a.o")
        self.assert_clean(self.call("./a.out"))
