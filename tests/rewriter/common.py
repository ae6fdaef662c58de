"""What the rewriter's tests share."""

import re
import shlex

from support import MEMREWRITE, Case

STRICT = ("-Wall", "-Wextra", "-Wpedantic", "-Werror")

SMALL = """
    #include <stdlib.h>

    int main(void)
    {
        char *p = malloc(8); /* allocate */
        free(p);
        return 0;
    }
    """

HELPER = "#include <stdlib.h>\nvoid *make(void) { return malloc(4); }\n"

OVERRUN = """
    #include <stdlib.h>

    int main(void)
    {
        volatile char *p = malloc(8); /* allocate */
        p[8] = 1; /* write */
        free(malloc(1)); /* next call */
        free((void *)p); /* release */
        return 0;
    }
    """

# Makes libclang run out of stack, while GCC copes.
TOO_DEEP = (
    "#include <stdlib.h>\n"
    f"int main(int c, char **v) {{ free(malloc(1)); return v == 0 && {'!' * 30000}c; }}\n"
)


class RewriterCase(Case):
    def rewrite(self, *arguments, **settings):
        return self.succeed(MEMREWRITE, *arguments, **settings)

    def launch(self, *command, **settings):
        return self.succeed(MEMREWRITE, "--cc", *command, **settings)

    def assert_refused(self, result, *words):
        self.assertEqual(result.returncode, 2, result.stderr)
        for word in words:
            self.assertIn(word, result.stderr)

    def build_as_printed(self, rewriting, *flags):
        """Runs the command that memrewrite printed, and returns the program's path."""
        self.succeed(*shlex.split(rewriting.stdout.splitlines()[-1]), *flags, "-o", "rewritten")
        return self.dir / "rewritten"

    def plain_output(self, *arguments, cc="gcc"):
        self.succeed(cc, *arguments, "-o", "plain")
        return self.succeed("./plain").stdout

    def runtime_calls(self, object_file):
        """The runtime's functions that an object refers to, without their prefix."""
        symbols = self.succeed("nm", "-u", object_file).stdout
        return set(re.findall(r"\bU memdebug_(\w+)", symbols))
