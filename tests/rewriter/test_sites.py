"""What the launcher makes of wrappers, library calls and types."""

import re

from rewriter.common import RewriterCase
from support import MEMREWRITE, line_of, read_records, require

HEADERS = """\
#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
struct node { char name[8]; char mark[1]; int *values; char tail[4]; };
"""
FIRST_LINE = HEADERS.count("\n") + 1

# Each is a function called NAME, and the arguments with which it is called.
WRAPPERS = [
    ("void *NAME(size_t n) { return malloc(n); }", "1"),
    ('void *NAME(int n) { void *p = malloc(n); if (!p) { perror(""); exit(1); } return p; }', "1"),
    ("void *NAME(size_t n) { void *p; p = malloc(n ? n : 1); return memset(p, 0, n); }", "1"),
    ("void *NAME(void *p, size_t n) { p = realloc(p, n); if (!p) abort(); return p; }", "0, 1"),
    ("char *NAME(const char *s) { return s ? strdup(s) : NULL; }", '"s"'),
    ("char *NAME(const char *s, size_t n) {"
     "char *p = malloc(n + 1); memcpy(p, s, n); p[n] = 0; return p; }", '"s", 1'),
    ("void *NAME(size_t n) { void *p; if (posix_memalign(&p, 64, n)) return 0; return p; }", "1"),
    ("void *inner(size_t n) { return malloc(n); } void *NAME(size_t n) { return inner(n); }", "1"),
    ("void NAME(void *p) { if (p) free(p); }", "0"),
    ("void NAME(char **p) { free(*p); *p = NULL; }", "0"),
    ("__attribute__((malloc)) struct node *NAME(void);", ""),
    ("void *NAME(size_t) __attribute__((alloc_size(1)));", "1"),
    ("void drop(void *); __attribute__((malloc, malloc(drop, 1))) void *NAME(void);", ""),
]  # fmt: skip

NOT_WRAPPERS = [
    ("struct node *NAME(int n) {"
     "struct node *p = malloc(sizeof *p + n); p->values = 0; return p; }", "1"),
    ("struct node *NAME(int n) { return calloc(1, sizeof(struct node)); }", "1"),
    ("int *NAME(int n) { int *p = malloc(n * 4); for (; n--;) p[n] = n; return p; }", "1"),
    ("void *all; void *NAME(size_t n) { void *p = malloc(n); all = p; return p; }", "1"),
    ("void *NAME(size_t n) { char *p = malloc(n + 16); return p + 16; }", "1"),
    ('char *NAME(int n) { char *p = malloc(n); sprintf(p, "%d", n); return p; }', "9"),
    ("void NAME(struct node *p) { free(p->values); free(p); }", "0"),
    ("void *NAME(size_t n) { return n ? NAME(n - 1) : 0; }", "1"),
]  # fmt: skip

MISTAKES = [
    "struct node *one = malloc(sizeof one)",
    "n->values = calloc(k, sizeof(n->values))",
    "n = realloc(n, k * sizeof n)",
    "n = malloc(sizeof(struct node *))",
    "char *copy = malloc(strlen(s)); if (copy) strcpy(copy, s)",
    "size_t size = strlen(s); p = malloc(size); strcpy(p, s)",
    "p = malloc(strlen(s) * sizeof(char)); strcpy(p, s)",
    "p = malloc(strlen(s + 1)); strcpy(p, s)",
    'p = calloc(strlen(s), 1); sprintf(p, "%s", s)',
    "p = strcpy(malloc(strlen(s)), s)",
    "if (s) { p = malloc(strlen(s)); } memcpy(p, s, strlen(s) + 1)",
]

NOT_MISTAKES = [
    "n = malloc(sizeof *n)",
    "n = malloc(sizeof(struct node))",
    "n = malloc(sizeof *n + sizeof n)",
    "list = malloc(k * sizeof list)",
    "p = malloc(k + sizeof p)",
    "p = malloc(strlen(s) + 1); strcpy(p, s)",
    "p = malloc(strlen(s) * 2); strcpy(p, s)",
    "p = calloc(strlen(s), 2); strcpy(p, s)",
    "p = malloc(strlen(s)); memcpy(p, s, strlen(s))",
    "p = malloc(strlen(s)); strcpy(p, s + 1)",
    "p = strndup(s, strlen(s)); strcpy(p, s)",
    "p = malloc(strlen(s)); s++; strcpy(p, s)",
    "p = malloc(strlen(s - 1)); strcpy(p, s)",
    "k = strlen(s); k++; p = malloc(k); strcpy(p, s)",
    "k = strlen(s); p = malloc(++k); strcpy(p, s)",
    "p = malloc(strlen(s)); p = realloc(p, k); strcpy(p, s)",
]


class Sites(RewriterCase):
    def sites(self, text, *flags, rewriter=()):
        """The (function, type or member, wrapper) of each site in the code."""
        self.write("a.c", HEADERS + text + "\n")
        command = (*rewriter, "--level=calls", "--cc", "gcc", "-w", *flags, "-c", "a.c")
        self.assertEqual(self.rewrite(*command).stderr, "")
        self.succeed("objcopy", "-O", "binary", "-j", ".rodata*", "a.o", "strings")
        text = (self.dir / "strings").read_text("latin-1")
        return set(re.findall(r"a\.c\0(\w*)\0([^\0]*)\0([^\0]*)", text))

    def test_which_functions_are_wrappers(self):
        cases = [*WRAPPERS, *NOT_WRAPPERS]
        text = "".join(
            f"{definition} void user{n}(void) {{ NAME({arguments}); }}\n".replace("NAME", f"f{n}")
            for n, (definition, arguments) in enumerate(cases)
        )
        found = {wrapper for user, _, wrapper in self.sites(text) if user.startswith("user")}
        self.assertEqual(found, {f"f{n}" for n in range(len(WRAPPERS))})

    def test_wrappers_by_name(self):
        text = """
            void *grab(int), *xmalloc(size_t), xfree(void *), node_free(struct node *);
            int give(void *);
            void user(void) {
                xfree(xmalloc(1)); give(grab(1)); node_free(0); fopen("a", "r"); opendir(".");
            }"""
        self.assertEqual({wrapper for _, _, wrapper in self.sites(text)}, {"xmalloc", "xfree"})
        named = self.sites(text, rewriter=["--wrapper=grab", "--wrapper=give", "--wrapper=fopen"])
        self.assertEqual({wrapper for _, _, wrapper in named}, {"xmalloc", "xfree", "grab", "give"})

    def test_types(self):
        text = """
            typedef struct { int x; } item, *handle;
            struct node *a(void) { return malloc(64); }
            void b(item **p) { *p = (item *)calloc(1, 4); }
            void c(void) { handle h = malloc(4); }
            void d(void) { const char **names = malloc(8); }
            void e(void) { void *p = malloc(8); }
            void f(void) { struct { int x; } *p = malloc(4); }"""
        types = {function: kind for function, kind, _ in self.sites(text)}
        self.assertIn(types.pop("c"), ("", "item"))
        self.assertEqual(
            types, {"a": "struct node", "b": "item", "d": "const char *", "e": "", "f": ""}
        )

    def test_which_library_calls_are_checked(self):
        checked = {
            "memcpy(p, q, n)": "",
            "memcpy(p, q, 24)": "",
            "memset(array, 0, n)": "",
            "memcpy(local, local + 1, n)": "",
            "memset(&node->values[1], 0, n)": "",
            'sprintf(local, "%s", p)': "",
            "n = strlen(node->name)": "",
            "n = read(0, p, n)": "",
            "strcpy(node->name, q)": "name",
            'strcpy(whole.name, "literal")': "name",
            "strcpy(node->tail, q)": "",
            "strcpy(node->mark, q)": "",
            "strcpy((char *)node->name, q)": "",
            "memcpy(node->name, q, n)": "",
            "__builtin_memcpy(p, q, n)": "",
        }
        unchecked = [
            'strcpy(local, "text")',
            "memset(&local[2], 0, n)",
            'sprintf(local, "%zu", n)',
            "fwrite(local, 1, n, stdout)",
            "memcpy(p, q, 8)",
            "memset(p, 0, sizeof(int))",
            'static size_t size = strlen("abc"); n = size',
            "n = sizeof(strlen(p))",
            "n = __builtin_constant_p(strlen(p))",
            "__builtin_memcpy(p, q, 4)",
            "memset(&whole, 0, sizeof whole)",
            "memset(local, 0, sizeof local)",
            'printf("%zu %s", n, n ? "some" : "none")',
            "fflush(stdout)",
        ]
        text = "".join(
            f"size_t f{n}(char *p, char *q, size_t n, char array[], struct node *node)"
            f"{{ char local[32]; struct node whole; {call}; return n; }}\n"
            for n, call in enumerate([*checked, *unchecked])
        )
        expected = {(f"f{n}", member, "") for n, member in enumerate(checked.values())}
        self.assertEqual(self.sites(text, rewriter=["--level", "calls"]), expected)

    def test_fortification_is_not_lost(self):
        require("clang")
        self.write(
            "a.c",
            HEADERS + "int main(int c, char **v) { char s[4]; CALL; return puts(s) < 0; }\n",
        )
        for cc in ("gcc", "clang"):
            for call in ("strcpy(s, v[1])", 'sprintf(s, "%s", v[1])'):
                program = self.build("-O2", "-D_FORTIFY_SOURCE=2", f"-DCALL={call}", "a.c", cc=cc)
                self.assertEqual(self.succeed(program, "abc").stdout, "abc\n")
                self.assertIn("a.c:8: error", self.call(program, "abcd").stderr)

    def test_size_mistakes_are_warned_of_in_both_modes(self):
        parameters = "struct node *n, char *p, char *s, char **list, size_t k"
        bodies = [*MISTAKES, *NOT_MISTAKES]
        text = "".join(f"void f{i}({parameters}) {{ {body}; }}\n" for i, body in enumerate(bodies))
        self.write("a.c", HEADERS + text)
        for arguments in (["--list", "a.c"], ["--cc", "gcc", "-Werror", "-c", "a.c"]):
            warnings = re.findall(r"a\.c:(\d+): warning", self.rewrite(*arguments).stderr)
            self.assertEqual([bodies[int(line) - FIRST_LINE] for line in warnings], MISTAKES)
        self.assert_clean(self.launch("gcc", "-w", "-c", "a.c"))

    def test_a_wrapper_may_add_room_for_the_terminator(self):
        wrappers = (
            "void *far_alloc(size_t); static void *same_alloc(size_t n) { return malloc(n); } "
            "static void *outer_alloc(size_t n) { return same_alloc(n); } "
            "static void *more_alloc(size_t n) { return malloc(n + 1); } "
            "static void *step_alloc(size_t n) { n++; return same_alloc(n); } "
        )
        names = ("same", "far", "more", "step", "outer")
        text = "".join(
            f"char *{name}(char *s) {{ return strcpy({name}_alloc(strlen(s)), s); }}\n"
            for name in names
        )
        self.write("a.c", HEADERS + wrappers + text)
        lines = re.findall(r"a\.c:(\d+): warning", self.launch("gcc", "-c", "a.c").stderr)
        self.assertEqual([names[int(line) - FIRST_LINE] for line in lines], ["same", "outer"])

    def test_blocks_are_charged_through_layers_and_across_files(self):
        self.write(
            "memory.c",
            HEADERS
            + """static void *checked(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }
            void *xmalloc(size_t n) { return checked(n); }
            void xfree(void *p) { free(p); }
            """,
        )
        source = self.write(
            "a.c",
            HEADERS
            + """void *xmalloc(size_t), xfree(void *);
            int main(void) {
                struct node *n = xmalloc(sizeof *n); /* allocate */
                xfree(n); /* first */
                xfree(n); /* second */
            }
            """,
        )
        result = self.call(self.build("a.c", "memory.c"))
        self.assert_error(result, "double-free", source, "second")
        self.assert_note(result, "allocated", source, "allocate")
        self.assert_note(result, "freed", source, "first")

    def test_calls_through_pointers_that_hold_the_allocator(self):
        require("clang")
        source = self.write(
            "a.c",
            HEADERS
            + """static void *own(size_t n) { puts("own"); return 0; }
            struct { void *(*allocate)(size_t); void (*free)(void *); } hooks = {malloc, free};
            static char *(*do_strdup)(const char *) = strdup;
            static char *copy(const char *s) { return (*do_strdup)(s); }
            int main(int count, char **words) {
                struct node *n = hooks.allocate(sizeof *n); /* allocate */
                copy(*words); /* leak */
                hooks.free(n); /* first */
                if (count > 1) hooks.free(n); /* second */
                hooks.allocate = own;
                return hooks.allocate(1) != 0;
            }
            """,
        )
        for cc in ("gcc", "clang"):
            program = self.build("a.c", cc=cc)
            result = self.call(program)
            self.assertEqual(result.stdout, "own\n")
            self.assert_error(result, "leak", source, "leak")
            result = self.call(program, "twice")
            self.assert_error(result, "double-free", source, "second")
            self.assert_note(result, "allocated", source, "allocate")
            self.assert_note(result, "freed", source, "first")

    def test_sites_never_reached_are_registered(self):
        source = self.write(
            "a.c",
            HEADERS
            + """static void *xmalloc(size_t n) { return malloc(n); }
            static inline void *never_used(void) { return malloc(1); }
            int main(int count, char **words) {
                free(xmalloc(1)); /* reached */
                if (count > 1) free(xmalloc(2)); /* wrapped */
                if (count > 2) free(strdup(*words)); /* direct */
                return 0;
            }
            """,
        )
        self.succeed(self.build("a.c"), options="profile=sites:report=findings")
        records = read_records(self.dir / "findings", "site")
        counts = {record["location"]["line"]: record["allocations"] for record in records}
        expected = {"reached": 1, "wrapped": 0, "direct": 0}
        self.assertEqual(counts, {line_of(source, key): count for key, count in expected.items()})

    def test_macros_of_system_headers_are_sites_of_the_launcher_only(self):
        self.write("system/table.h", "#include <stdlib.h>\n#define GROW(p) realloc(p, 8)\n")
        self.write("a.c", "#include <table.h>\nvoid *f(void *p) { return GROW(p); }\n")
        self.launch("gcc", "-isystem", "system", "-c", "a.c")
        self.assertIn("realloc", self.runtime_calls("a.o"))
        result = self.call(MEMREWRITE, "--check", "a.c", "--", "-isystem", "system")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, r"a\.c:2: note: 'realloc' .* system header .*table\.h")
