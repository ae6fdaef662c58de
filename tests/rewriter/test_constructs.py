"""Awkward C, through both source mode and the launcher: it must build and behave as before."""

import re

from rewriter.common import STRICT, RewriterCase
from support import require

NAMESAKES = r"""
    #include <stdio.h>
    #include <stdlib.h>
    struct pool { void (*free)(void *); void *(*malloc)(size_t); };
    static void say(void *p) { printf("%d\n", p != NULL); }
    static void with(void (*free)(void *), void *p) { free(p); }
    #define DROP(owner, p) owner free(p)
    #define NOTHING
    int main(void)
    {
        struct pool pool, *ref = &pool;
        void *p = malloc(1);
        pool.free = say;
        pool.malloc = malloc;
        pool.free(p);
        ref->free(p);
        with(say, p);
        with(free, ref->malloc(2));
        printf("%d\n", pool.malloc == malloc);
        DROP(pool., p);
        DROP(NOTHING, malloc(3));
        (*free)(malloc(4));
        if (p)(free)(p);
        return 0;
    }
    """

MACROS = r"""
    #include <assert.h>
    #include <stdio.h>
    #include <stdlib.h>
    #define ALIAS malloc
    #define PASTE(a, b) a##b
    #define SAME(f) f
    #define TWICE(e) (e, e)
    #define SHOW(e) (puts(#e), e)
    #define UNUSED(n) calloc(n, 1)
    #define free(p) do { puts("mine"); free(p); } while (0)
    static void *grow(void *p) { return(realloc)(p, 9); }
    int main(void)
    {
        void *p;
        free(ALIAS(1));
        free(PASTE(mal, loc)(2));
        free(SAME(malloc)(3));
        TWICE((free)(malloc(4)));
        free(SHOW(malloc(5)));
        assert((p = malloc(6)) != NULL);
        p = realloc /* why */ (
            p,
            sizeof(malloc(7)));
        (free)(grow(p));
        printf("%d\n", __LINE__);
        return 0;
    }
    """

EVERY_FUNCTION = r"""
    #define _GNU_SOURCE
    #include <malloc.h>
    #include <stdarg.h>
    #include <stdio.h>
    #include <stdlib.h>
    #include <string.h>
    #include <wchar.h>
    __attribute__((format(printf, 1, 2))) static int print(const char *format, ...)
    {
        char *text;
        va_list list;
        int size;
        va_start(list, format);
        size = vasprintf(&text, format, list);
        va_end(list);
        if (size >= 0) { puts(text); free(text); }
        return size;
    }
    int main(void)
    {
        char input[] = "one\ntwo,", *text = NULL;
        FILE *stream = fmemopen(input, 8, "r");
        size_t size = 0;
        void *p;
        free(reallocarray(realloc(calloc(2, 2), 8), 4, 4));
        free(aligned_alloc(64, 64)); free(memalign(64, 1)); free(valloc(1)); free(malloc(1));
        if (posix_memalign(&p, 64, 1) == 0) free(p);
        free(wcsdup(L"w")); free(strndup(input, 2)); free(strdup(input)); free(realpath(".", NULL));
        if (getline(&text, &size, stream) > 0) print("%s", text);
        if (getdelim(&text, &size, ',', stream) > 0) print("%s", text);
        free(text);
        if (asprintf(&text, "%d", 42) > 0) { print("%s", text); free(text); }
        return fclose(stream);
    }
    """

OLD_STYLE = r"""
    char *malloc();
    int free(), printf();
    int getline();
    static char *copy(n) unsigned n; { return malloc(n); }
    main()
    {
        char *p = copy(4);
        p[0] = getline(p, 4);
        printf("%d\n", p[0]);
        free(p);
        return 0;
    }
    """

OWN_ALLOCATOR = r"""
    #include <stddef.h>
    #include <string.h>
    static _Alignas(16) char arena[1 << 20];
    size_t used;
    void *malloc(size_t n) { used += (n + 15) & ~15ul; return arena + sizeof arena - used; }
    void free(void *p) { (void)p; }
    void *calloc(size_t a, size_t b) { return memset(malloc(a * b), 0, a * b); }
    void *realloc(void *p, size_t n) { return p ? memmove(malloc(n), p, n) : malloc(n); }
    """


class BothModes(RewriterCase):
    def check(self, text, *flags, others=(), compilers=("gcc", "clang")):
        """Returns the listed sites and the reasons given, each by line."""
        require(*compilers)
        self.write("a.c", text)
        files = ("a.c", *others)
        expected = self.plain_output(*files, *flags)
        programs = [self.build(*files, *flags, cc=cc, output=cc) for cc in compilers]
        rewriting = self.rewrite("--all-checks", *files, "--", *flags)
        for program in [*programs, self.build_as_printed(rewriting)]:
            result = self.call(program)
            self.assert_clean(result)
            self.assertEqual(result.stdout, expected, program)
        disabled = self.build_as_printed(rewriting, "-DMEMDEBUG_DISABLE")
        self.assertEqual(self.succeed(disabled).stdout, expected)
        listing = self.rewrite("--list", *files, "--", *flags)
        sites = re.findall(r"a\.c:(\d+): (\w+)", listing.stdout)
        notes = re.findall(r"a\.c:(\d+): note: (.*)", listing.stderr)
        return [(int(line), name) for line, name in sites], {int(n): text for n, text in notes}


class CorrectPrograms(BothModes):
    def test_namesakes_and_function_pointers(self):
        sites, reasons = self.check(NAMESAKES, "-std=c89", *STRICT)
        self.assertEqual(sites, [(11, "malloc"), (20, "malloc"), (21, "malloc"), (22, "free")])
        self.assertEqual(sorted(reasons), [6, 13, 17, 18, 21])
        self.assertIn("means something else", reasons[6])
        self.assertIn("function pointer", reasons[13])

    def test_macros(self):
        sites, reasons = self.check(MACROS)
        self.assertEqual([line for line, _ in sites], [10, 11, 18, 18, 20, 21, 24])
        causes = {4: "separates", 9: "not expanded", 16: "pasted", 17: "separates", 19: "string"}
        self.assertEqual(sorted(reasons), sorted(causes))
        for line, cause in causes.items():
            self.assertIn(cause, reasons[line])

    def test_text_that_other_code_depends_on(self):
        text = """
            #include <stdlib.h>
            #define BOTH(call) (log_##call, call)
            #define APPLY(free, p) free(p)
            static void log_malloc(int size) { (void)size; }
            int main(void)
            {
                void *p = BOTH(malloc(1));
                APPLY(log_malloc, 1);
            #ifdef OWN
                own_free
            #else
                free
            #endif
                (p);
                return 0;
            }
            """
        sites, reasons = self.check(text, *STRICT)
        self.assertEqual((sites, sorted(reasons)), ([], [7, 12]))
        self.assertIn("another name", reasons[7])
        self.assertIn("directive", reasons[12])

    def test_every_function_in_every_standard(self):
        for flags in (["-std=c89"], ["-std=c11", "-O2", "-D_FORTIFY_SOURCE=2"], ["-std=c2x"]):
            with self.subTest(flags):
                sites, reasons = self.check(EVERY_FUNCTION, *flags, *STRICT)
                self.assertEqual((len({name for _, name in sites}), reasons), (17, {}))
                self.launch("clang", *flags, "-c", "a.c")
                self.assertLessEqual({name for _, name in sites}, self.runtime_calls("a.o"))

    def test_old_style_code(self):
        self.write("own.c", "int getline(s, n) char *s; { return n; }\n")
        sites, _ = self.check(OLD_STYLE, "-std=c89", "-w", others=["own.c"])
        self.assertEqual(sites, [(4, "malloc"), (10, "free")])

    def test_local_functions_and_a_header_called_memdebug(self):
        self.write("memdebug.h", "static int free(int n) { return n - 1; }\n")
        text = '#include "memdebug.h"\nvoid *calloc(__SIZE_TYPE__, __SIZE_TYPE__);\nvoid *kept;\n'
        text += "int main(void) { kept = calloc(1, 1); return free(1); }\n"
        self.assertEqual(self.check(text, "-I.", "-fno-builtin"), ([(4, "calloc")], {}))

    def test_gcc_only_code_builds_and_is_listed(self):
        text = """
            #include <stdlib.h>
            int main(void)
            {
                char *p = malloc(1);
                void inner(void) { free(p); }
            #ifndef __clang__
                p = realloc(p, 2);
            #endif
                inner();
                return 0;
            }
            """
        sites, reasons = self.check(text, compilers=["gcc"])
        self.assertEqual((sites, sorted(reasons)), ([(4, "malloc")], [5, 7]))
        result = self.launch("gcc", "-c", "a.c")
        self.assertRegex(result.stderr, r"^a\.c:5: note: 'free' was left alone.*\n.*of 'main'.*\n$")
        self.assertLessEqual({"malloc", "realloc"}, self.runtime_calls("a.o"))

    def test_nested_and_renamed_functions_are_not_the_c_librarys(self):
        self.write("own.c", "int renamed(const char *text) { return *text; }\n")
        text = """
            #include <stdio.h>
            #include <stdlib.h>
            __SIZE_TYPE__ strlen(const char *) __asm__("renamed");
            static void shadowed(char *p)
            {
                void free(void *unused) { puts("nested"); }
                free(p);
            }
            int main(void)
            {
                char *p = calloc(1, 1);
                *p = 42;
                shadowed(p);
                printf("%d\\n", (char)strlen(p));
                free(p);
                return 0;
            }
            """
        sites, reasons = self.check(text, "-fno-builtin", others=["own.c"], compilers=["gcc"])
        self.assertEqual(sites, [(11, "calloc"), (15, "free")])
        self.assertIn("nested function", reasons[7])

    def test_compound_literals_outlive_a_wrapper_call(self):
        self.write("own.c", "void *arena_alloc(int *arena) { return arena; }\n")
        text = """
            void *arena_alloc(int *arena);
            int main(void)
            {
                int *one = arena_alloc((int[64]){1}), *other = arena_alloc((int[64]){2});
                return one == other || *one != 1;
            }
            """
        self.check(text, "-O2", others=["own.c"])

    def test_names_that_compilers_predefine(self):
        text = "#include <stdlib.h>\n#undef linux\nint main(void) { free(0); int linux = 0; }\n"
        self.check(text)
        self.assert_clean(self.launch("clang", "-c", "a.c"))

    def test_gcc_types_and_atomics_hide_no_call(self):
        text = """
            #define _GNU_SOURCE
            #include <math.h>
            #include <stdatomic.h>
            #include <stdlib.h>
            static _Atomic(void *) slot;
            static atomic_size_t size = 4;
            int main(void)
            {
                atomic_store(&slot, malloc(atomic_load(&size)));
                free(atomic_exchange(&slot, NULL));
                return 0;
            }
            """
        self.check(text)
        self.assert_clean(self.launch("gcc", "-c", "a.c"))
        self.assertLessEqual({"malloc", "free"}, self.runtime_calls("a.o"))

    def test_a_file_included_inside_a_function(self):
        self.write("body.inc", "free(malloc(1));\n")
        text = '#include <stdlib.h>\nint main(void)\n{\n#include "body.inc"\n    return 0;\n}\n'
        self.check(text, "-DMEM_VALIDATE", *STRICT)

    def test_long_chains_are_no_trouble(self):
        chain = " else ".join(f"if (c == {n}) free(malloc({n}));" for n in range(600))
        text = f"#include <stdlib.h>\nint main(void) {{ int c = 5; {chain} return 0; }}\n"
        self.assertEqual(len(self.check(text, compilers=["gcc"])[0]), 1200)


class OwnAllocator(BothModes):
    """Apart from the others, since a request for validation draws a warning here."""

    def test_a_project_with_its_own_malloc(self):
        self.write("own.c", OWN_ALLOCATOR)
        text = """
            #include <stdlib.h>
            extern size_t used;
            int main(void) { size_t before = used; free(malloc(16)); return used != before + 16; }
            """
        sites, reasons = self.check(text, "-fno-builtin", others=["own.c"])
        self.assertEqual(sites, [])
        self.assertIn("defines its own malloc, in own.c", reasons[3])
        warning = self.launch("gcc", "-Werror", "-c", "own.c").stderr
        self.assertIn("own.c: it defines its own malloc", warning)
