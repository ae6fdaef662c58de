"""Checks round a library call change nothing else about it."""

import re

from runtime.common import PROGRAMS
from support import MEMREWRITE, Case, errors_in, require

SHAPES = PROGRAMS / "call_shapes.c"

# Each aborts the plain build, where the compiler and the C library fortify that function.
REFUSED = [
    'realpath("/", small)',
    'printf(strcpy(small, "%n"), &count)',
    'sprintf(large, strcpy(small, "%n"), &count)',
    'snprintf(large, 9, strcpy(small, "%n"), &count)',
    'asprintf(&heap, strcpy(small, "%n"), &count)',
    'sprintf(large, "%2$d", 1, 2)',
    'snprintf(small, count, "%d", 1)',
    'snprintf(heap, count, "%s", (char[]){"a"})',
    "read(0, small, count)",
    "read(0, heap, count)",
    "pread(0, heap, count, 0)",
    "recv(0, heap, count, 0)",
    "fread(heap, 1, count, stdin)",
    "getcwd(heap, count)",
    'readlink("none", heap, count)',
    "memset(small, 0, count)",
    "memcpy(small + (count++ & 1), large, 9)",
    "strcpy(pair.first, words[0])",
    'strncpy(pair.first, "a", count / 4)',
    'strcat(strcpy(small, "a"), words[0])',
    "poll((void *)heap, count, 0)",
]


class CallShapes(Case):
    def compare_with_plain_build(self, cc, *flags):
        require(cc)
        self.succeed(cc, "-w", *flags, SHAPES, "-o", "plain")
        program = self.build("-w", *flags, SHAPES, cc=cc)
        result = self.call(program, options="leaks=off")
        self.assert_clean(result)
        self.assertEqual(result.stdout, self.succeed("./plain").stdout)
        lines = enumerate(SHAPES.read_text().splitlines(), 1)
        checked = [number for number, line in lines if "/* checked */" in line]
        self.assertGreater(len(checked), 10)
        for number in checked:
            result = self.call(program, number, env={"PATH": self.dir})
            self.assertRegex(result.stderr, rf"shapes\.c:{number}: error: .*\[use-after-free\]")

    def test_gcc(self):
        self.compare_with_plain_build("gcc", "-O0")
        self.compare_with_plain_build("gcc", "-O2", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=3")

    def test_clang(self):
        self.compare_with_plain_build("clang", "-O0")
        self.compare_with_plain_build("clang", "-O2", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=3")

    def test_what_fortification_refuses_is_still_refused(self):
        require("clang")
        headers = ("poll", "stdio", "stdlib", "string", "sys/socket", "unistd")
        cases = "".join(
            f"case {n}: result = (long){call}; break;\n" for n, call in enumerate(REFUSED)
        )
        self.write(
            "a.c",
            "".join(f"#include <{header}.h>\n" for header in headers)
            + """int main(int count, char **words) {
                char small[8], large[99] = "", *heap = malloc(count + 6);
                struct { char first[4], second[400]; } pair;
                volatile long result;
                count *= 10;
                switch (atoi(words[1])) {\n"""
            + cases
            + "} _exit(0); }\n",
        )
        flags = ("-w", "-O2", "-D_GNU_SOURCE", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=3", "a.c")
        for cc in ("gcc", "clang"):
            self.succeed(cc, *flags, "-o", "plain")
            program = self.build(*flags, cc=cc)
            refused = [n for n in range(len(REFUSED)) if self.call("./plain", n).returncode]
            self.assertGreater(len(refused), 3)
            for n in refused:
                result = self.call(program, n, env={"PATH": self.dir}, options="leaks=off")
                with self.subTest(REFUSED[n], cc=cc):
                    self.assertTrue(errors_in(result) or re.search(r"\*\*\* ", result.stderr))
                    self.assertNotEqual(result.returncode, 0)

    def test_a_file_that_does_not_allocate_links_without_the_runtime(self):
        require("clang")
        self.write(
            "a.c",
            """
            #include <stdio.h>
            #include <string.h>
            int main(int count, char **words) {
                char line[9];
                memset(line, 0, count + 1);
                sprintf(line, "%d", count);
                return printf("%s %d %s", line, strcmp(words[1], "a"), strchr(words[1], 'a')) < 0;
            }
            """,
        )
        for cc, level in (("gcc", "-O0"), ("gcc", "-O2"), ("clang", "-O0")):
            self.succeed(MEMREWRITE, "--level", "calls", "--cc", cc, level, "-c", "a.c")
            self.succeed(cc, "a.o", "-o", "alone")
            self.assertEqual(self.succeed("./alone", "a").stdout, "2 0 a")

    def test_writes_that_the_result_does_not_tell_of_are_found_at_the_call(self):
        calls = [
            'strftime(block, 9, "%Y%Y%Y", &(struct tm){0})',
            'sscanf("1", "%*d%n", (int *)block)',
            'fread_unlocked(block, 9, 1, fmemopen("abcd", 4, "r"))',
            'fgets_unlocked(block, 9, fmemopen("a\\0cd", 4, "r"))',
            'realpath("/none/such", block)',
        ]
        cases = "".join(f"case {n}: {call}; break;\n" for n, call in enumerate(calls, 1))
        self.write(
            "a.c",
            "#include <stdio.h>\n#include <stdlib.h>\n#include <time.h>\n"
            "int main(int c, char **v) { char *block = malloc(atoi(v[2])); switch (atoi(v[1])) {\n"
            f"#line 1\n{cases}}} }}\n",
        )
        program = self.build("-w", "-U_FORTIFY_SOURCE", "-D_GNU_SOURCE", "a.c")
        for line in range(1, len(calls) + 1):
            self.assert_clean(self.call(program, line, 9, options="leaks=off"))
            result = self.call(program, line, 2)
            self.assertRegex(result.stderr, rf"^a\.c:{line}: error: .*\[heap-overflow\]")

    def test_only_the_launcher_rewrites_pvalloc(self):
        text = "#include <malloc.h>\nint main(void) { return !pvalloc(1); /* leak */ }\n"
        source = self.write("a.c", text)
        self.assert_error(self.call(self.build("a.c"), options="leaks=all"), "leak", source, "leak")
        self.assertNotIn("pvalloc", self.succeed(MEMREWRITE, "--list", "a.c").stdout)
