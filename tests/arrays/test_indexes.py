"""An index is compared with the length of its array."""

from arrays.marked import Marked
from support import errors_in

FAR = """
    int *table[4];
    int main(int count, char **arguments)
    {
        return *table[(long)count << 40]; /* bug */
    }
"""


class Indexes(Marked):
    def test_gcc(self):
        self.compare("indexes.c", "gcc", "-O0")
        self.compare("indexes.c", "gcc", "-O2", "-fPIC")

    def test_clang(self):
        self.compare("indexes.c", "clang", "-O0")
        self.compare("indexes.c", "clang", "-O2")

    def test_without_assembly(self):
        self.compare("indexes.c", "gcc", "-O1", "-DMEMDEBUG_NO_ASSEMBLY")

    def test_far_index_is_stopped_before_it_is_followed(self):
        source = self.write("far.c", FAR)
        result = self.call(self.build("-O2", source))
        self.assert_error(result, "static-overflow", source, "bug")
        self.assertIn("far.c:1: note: the array is declared here", result.stderr)

    def test_suppression_and_option_silence_it(self):
        self.write("a.c", "int main(int n) { int a[1] = {0}; volatile int v = a[n]; return 0; }")
        self.write("known.supp", "stack-overflow:a.c:main\n")
        program = self.build("-w", "a.c")
        self.assertEqual(len(errors_in(self.call(program))), 1)
        self.assert_clean(self.call(program, options="suppressions=known.supp"))
        self.assert_clean(self.call(program, options="accesses=off"))
