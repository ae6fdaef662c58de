"""Checked library calls report the line before the damage, and are otherwise libc's."""

import re

from runtime.common import PROGRAMS, RuntimeCase
from support import errors_in


class LibraryCalls(RuntimeCase):
    SOURCE = PROGRAMS / "library_calls.c"
    FLAGS = ("-g", "-O0")
    NAMES = re.findall(r"^SCENARIO\((\w+_(?:to|from))\)", SOURCE.read_text(), re.MULTILINE)

    def test_correct_with_just_enough_room(self):
        self.assertGreater(len(self.NAMES), 30)
        for program in (self.program(), self.program("-O2", "-w", "-D_FORTIFY_SOURCE=2")):
            for name in (*self.NAMES, "unreached_sizes"):
                with self.subTest(name):
                    self.assert_clean(self.call(program, name))

    def test_one_byte_short(self):
        for name in self.NAMES:
            with self.subTest(name):
                verb = "writes" if name.endswith("_to") else "reads"
                self.expect(f"{name} 1", "heap-overflow", name, f"{name.split('_')[0]} {verb} ")

    def test_other_kinds(self):
        self.expect("before_start", "heap-underflow", "before start", "at offset -2")
        self.expect("into_freed", "use-after-free", "into freed", "in a freed 32-byte block")
        self.expect("overlap", "overlap", "overlap", "starts 4 bytes after the source")
        self.expect("member", "heap-overflow", "member", "11 bytes into the 8-byte array member")

    def test_going_on_reports_each_mistake_once(self):
        for scenario in (("into_freed",), ("strcpy_to", 1)):
            result = self.play(*scenario, options="on_error=continue")
            self.assertEqual((result.returncode, len(errors_in(result))), (23, 1), result.stderr)

    def test_wide_scanf_is_judged_by_what_this_libc_stores(self):
        """Some builds of glibc end a narrow string with two terminators."""
        self.write(
            "wide.c",
            """
            #include <stdlib.h>
            #include <wchar.h>
            int main(int argc, char **argv) {
                char probe[8] = "xxxxxxx";
                swscanf(L"ab", L"%s", probe);
                char *text = malloc((probe[3] ? 3 : 4) - (argc - 1));
                swscanf(L"ab", L"%s", text);
                free(text);
            }
            """,
        )
        program = self.build("wide.c")
        self.assert_clean(self.call(program))
        self.assertRegex(self.call(program, "short").stderr, r"^wide\.c:7: error: .*heap-overflow")

    def test_correct_program_with_its_own_versions(self):
        self.write(
            "own.c",
            """
            #include <stdarg.h>
            #include <stdlib.h>
            int calls;
            char *strdup(const char *text) { calls++; return NULL; }
            int vsnprintf(char *to, size_t size, const char *f, va_list list) { return ++calls; }
            """,
        )
        self.write(
            "main.c",
            """
            #include <stdio.h>
            #include <string.h>
            extern int calls;
            static int print(char *to, const char *format, ...) {
                __builtin_va_list list;
                __builtin_va_start(list, format);
                return vsnprintf(to, calls + 9, format, list);
            }
            int main(int argc, char **argv) { return strdup(argv[0]) || print(argv[0], "%y") != 2; }
            """,
        )
        self.assert_clean(self.call(self.build("-U_FORTIFY_SOURCE", "main.c", "own.c")))
