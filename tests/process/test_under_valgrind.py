"""A project's own tests may run its programs under Memcheck."""

from support import Case, require

LEAF = """#include <stdlib.h>
static int sum(const int *pair) { int first = pair[0]; return first + pair[1]; }
int main(void) { int *pair = calloc(2, sizeof *pair); int all = sum(pair); free(pair); return all; }
"""


class UnderValgrind(Case):
    def test_checks_leave_the_variables_of_a_leaf_function_set(self):
        require("valgrind")
        self.build("-O0", self.write("leaf.c", LEAF))
        self.assert_clean(self.call("valgrind", "-q", "--error-exitcode=9", "./program"))
