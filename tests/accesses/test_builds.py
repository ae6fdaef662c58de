"""Access checks beside the other things that a build or a program may do."""

import platform
import re

from support import INCLUDE, MEMREWRITE, Case, errors_in, require

SUM = """
    #include <stdlib.h>
    static int total(const int *numbers, int count)
    {
        int sum;
        sum = 0;
        while (count-- > 0)
            sum += numbers[count];
        return sum;
    }
    int main(int argc, char **argv)
    {
        int *numbers = calloc(3, sizeof *numbers);
        int sum;
        numbers[1] = -35;
        numbers[2] = (int)0xfd000000;
        sum = total(numbers, 2 + argc) + (argv[0][0] == 0);
        free(numbers);
        return sum == 0;
    }
"""

# Unchecked code calls these functions, so each has code of ours on its way out.
ENTRIES = """
    #include <pthread.h>
    #include <stdio.h>
    static void *work(void *given)
    {
        int is_given = given != NULL;
        if (is_given)
            return given;
        puts("idle");
        return NULL;
    }
    int main(int argc, char **argv)
    {
        int extra = argc - 1;
        pthread_t thread;
        if (extra)
            puts(argv[1]);
        pthread_create(&thread, NULL, work, argv);
        return pthread_join(thread, NULL);
    }
"""

AMONG_HEADINGS = """
    #include <stdlib.h>
    HEADINGS
    struct pair { int items[2]; };
    int main(int argc, char **argv)
    {
        struct pair *pair = calloc(1, sizeof *pair);
        int sum = second(pair->items, 2);
        for (int i = 0; i < argc; i++)
            sum += pair[i].items[0]; /* read */
        free(pair);
        return sum;
    }
"""

POOL = """
    #include <memdebug/pool.h>
    #include <stdlib.h>
    struct pool { char *next; void *spare; };
    static struct pool pool;
    static size_t size_of(const void *chunk) { return ((const size_t *)chunk)[-1]; }
    void *take(size_t size)
    {
        char *chunk = pool.spare;
        if (!pool.next) {
            pool.next = malloc(4096);
            memdebug_pool_create(&pool, 8, 0);
        }
        if (chunk && size_of(chunk) == size) {
            pool.spare = *(void **)chunk;
        } else {
            chunk = (pool.next += 64);
            ((size_t *)chunk)[-1] = size;
        }
        memdebug_pool_alloc(&pool, chunk, size);
        return chunk;
    }
    void give(void *chunk)
    {
        *(void **)chunk = pool.spare;
        pool.spare = chunk;
        memdebug_pool_free(&pool, chunk);
    }
"""

POOL_USER = """
    #include <stddef.h>
    void *take(size_t size);
    void give(void *chunk);
    int main(int argc, char **argv)
    {
        short *first = take(16), *second;
        give(first);
        second = take(16);
        second[7] = 0;
        if (argc == 2)
            return second[8]; /* past */
        give(second);
        return argv[argc - 1][0] == 'f' && second[7]; /* freed */
    }
"""


class Builds(Case):
    def test_dialects_and_code_models(self):
        self.write("a.c", SUM)
        strict = ("-Wall", "-Wextra", "-pedantic-errors", "-Werror")
        for flags in (
            ("-std=c89", "-O1", *strict),
            ("-std=c2x", "-Os", "-static", *strict),
            ("-O2", "-fstack-protector-all", "-finstrument-functions", "-fno-pie", "-no-pie"),
            ("-O2", "-fsanitize=undefined", "-fpack-struct", "-fexceptions"),
        ):
            with self.subTest(flags):
                program = self.build(*flags, "a.c")
                self.assert_clean(self.call(program))
                self.assertIn("a.c:7: error: numbers[count] reads", self.call(program, "x").stderr)

    def test_an_object_needs_no_runtime(self):
        self.write("a.c", "int get(const char *p) { return p[1]; }")
        self.write(
            "b.c", 'int get(const char *); int main(void) { return get("a\\xdd") != (char)0xdd; }'
        )
        for level in ("-O0", "-O2"):
            self.build(level, "-c", "a.c", output="a.o")
            self.succeed("gcc", "a.o", "b.c", "-o", "plain")
            self.assert_clean(self.call("./plain"))

    def test_links_that_work_plain(self):
        self.write("a.c", "int absent(void); int dead(int *p) { return *p + absent(); }")
        self.build("-O2", "-c", "a.c", output="a.o")
        self.build("-shared", "a.o", output="a.so")
        self.write("b.c", "int main(void) { return 0; }")
        self.build("-O2", "-ffunction-sections", "-Wl,--gc-sections", "a.c", "b.c")
        self.assert_clean(self.call("./program", options="validate"))

    def plain_and_checked_counts(self, source):
        self.write("a.c", source)
        counts = []
        for compiler in (["gcc"], [MEMREWRITE, "--cc", "gcc"]):
            (self.dir / "a.gcda").unlink(missing_ok=True)
            self.succeed(*compiler, "--coverage", "-c", "a.c")
            self.succeed(*compiler, "--coverage", "a.o", "-o", "program")
            self.succeed("./program")
            counts.append(
                re.findall(r"(?m)^ +[\d#-]+: +[1-9].*", self.succeed("gcov", "-t", "a.c").stdout)
            )
        return counts

    def test_coverage_counts_the_same_lines(self):
        plain, checked = self.plain_and_checked_counts(SUM)
        self.assertIn("        3:    7:        sum += numbers[count];", plain)
        self.assertEqual(plain, checked)

    def test_coverage_counts_an_entrys_first_line_once(self):
        plain, checked = self.plain_and_checked_counts(ENTRIES)
        plain[plain.index("        -:   10:}")] = "        1:   10:}"
        self.assertEqual(plain, checked)

    def plain_and_checked_steps(self, source, function, count):
        require("gdb")
        self.write("a.c", source)
        self.succeed("gcc", "-g", "a.c", "-o", "plain")
        commands = [f"break {function}", "run", *["next"] * count, "finish"]
        steps = []
        for program in ("./plain", self.build("-g", "a.c")):
            words = [word for command in commands for word in ("-ex", command)]
            output = self.call("gdb", "-nx", "-batch", *words, program).stdout
            steps.append(re.findall(r"(?m)^(\d+)\t", output))
        return steps

    def test_gdb_steps_through_the_same_lines(self):
        plain, checked = self.plain_and_checked_steps(SUM, "total", 9)
        self.assertEqual(plain[:4], ["5", "6", "7", "6"])
        self.assertEqual(plain, checked)

    def test_gdb_leaves_an_entry_by_its_end(self):
        for function, lines in (("work", "5 6 7 10"), ("main", "13 15 17 18 19")):
            expected = lines.split()
            for steps in self.plain_and_checked_steps(ENTRIES, function, len(expected) - 1):
                self.assertEqual(steps[: len(expected)], expected)

    def survive_dropped_reads(self, cc, *flags):
        """So many checks that each value of a byte turns up in their operands."""
        types = ("char", "int", "struct wide")
        text = "struct wide { long words[8]; };\nvoid *volatile nowhere;\n"
        for n in range(768):
            kind = types[n % len(types)]
            text += f"__attribute__((noinline)) void drop{n}(void) "
            text += f"{{ {kind} *at = nowhere; {kind} unused = at[{n // 16}]; }}\n"
        calls = " ".join(f"drop{n}();" for n in range(768))
        self.write("a.c", f"{text}int main(void) {{ {calls} return 0; }}\n")
        self.assert_clean(self.call(self.build("-O2", *flags, "a.c", cc=cc)))

    def test_a_check_that_faults_goes_on_wherever_it_lies(self):
        self.survive_dropped_reads("gcc")

    def test_a_check_that_faults_goes_on_though_the_assembler_padded_it(self):
        require("clang")
        if platform.machine() != "x86_64":
            self.skipTest("only x86-64 has this padding")
        self.survive_dropped_reads("gcc", "-Wa,-mbranches-within-32B-boundaries")
        self.survive_dropped_reads("clang", "-mbranches-within-32B-boundaries")

    def test_a_body_that_libclang_drops_whole_is_named(self):
        self.write(
            "a.c",
            """
            int nested(int *p) { int inner(void) { return p[1]; } return inner(); }
            int empty(int *p) { }
            """,
        )
        said = self.succeed(MEMREWRITE, "--cc", "gcc", "-std=gnu2x", "-c", "a.c").stderr
        self.assertEqual(re.findall(r"writes of '(\w+)' are not checked", said), ["nested"])

    def test_a_function_that_libclang_loses_is_named(self):
        self.write(
            "a.c",
            """
            int before(int *p) { return p[0]; }
            int lost(int n; int p[n], int n) { return p[1]; }
            int after(p) int *p; { return p[0]; }
            """,
        )
        said = self.succeed(MEMREWRITE, "--cc", "gcc", "-std=gnu11", "-c", "a.c").stderr
        self.assertEqual(re.findall(r"a\.c:(\d+): note: .* are not checked", said), ["2"])

    def assert_checked_among_headings(self, standard, headings, unchecked):
        source = self.write("a.c", AMONG_HEADINGS.replace("HEADINGS", headings))
        said = self.succeed(MEMREWRITE, "--cc", "gcc", standard, "-w", "a.c").stderr
        self.assertEqual(re.findall(r"^a\.c:(\d+): note: ", said, re.MULTILINE), unchecked)
        self.assertEqual(len(re.findall("memrewrite", said)), len(unchecked), said)
        self.assert_clean(self.call("./a.out"))
        self.assert_error(self.call("./a.out", "past"), "heap-overflow", source, "read")

    def test_forward_parameters_cost_no_other_function_its_checks(self):
        headings = (
            "struct table { int (*sum)(int n; int m; int a[n][m], int n, int m); }; "
            "int second(int n; int p[static n], int n); "
            "int second(int n; int p[static n], int n) { return p[n - 1]; }"
        )
        self.assert_checked_among_headings("-std=gnu11", headings, unchecked=["2"])

    def test_old_style_definitions_are_checked_under_c23(self):
        headings = "int second(p, n) int p[2]; int n; { return p[n - 1]; }"
        self.assert_checked_among_headings("-std=gnu2x", headings, unchecked=[])

    def test_what_cannot_be_rewritten_is_named(self):
        self.write(
            "a.c",
            """
            int nested(int *p) { int inner(void) { return p[1]; } return inner(); }
            void atomic(int *p) {
            #pragma omp atomic
                p[0]++;
            }
            int fine(int *p) { return p[0]; }
            """,
        )
        said = self.succeed(MEMREWRITE, "--cc", "gcc", "-fopenmp", "-c", "a.c").stderr
        self.assertEqual(
            re.findall(r"writes of '(\w+)' are not checked: (\w+ \w+)", said),
            [("nested", "libclang cannot"), ("atomic", "an OpenMP")],
        )

    def test_chunks_are_checked_in_files_that_know_of_no_pool(self):
        self.write("pool.c", POOL)
        user = self.write("user.c", POOL_USER)
        for level in ("-O0", "-O2"):
            program = self.build(level, "pool.c", "user.c")
            self.assert_clean(self.call(program))
            self.assert_error(self.call(program, "past"), "heap-overflow", user, "past")
            self.assert_error(self.call(program, "x", "f"), "use-after-free", user, "freed")

    def test_damage_done_on_purpose_is_left_to_the_check_that_expects_it(self):
        source = self.write(
            "a.c",
            """
            #include <memdebug/memdebug.h>
            #include <stdlib.h>
            int main(void)
            {
                volatile char *block = malloc(8);
                char saved = block[8]; /* read */
                block[8] = 0;
                int found = memdebug_validate_all(__FILE__, __LINE__); /* check */
                block[8] = saved;
                free((void *)block);
                return found != 1;
            }
            """,
        )
        program = self.build(f"-I{INCLUDE}", "a.c")
        result = self.call(program, options="on_error=continue:exitcode=0")
        self.assertEqual(result.returncode, 0)
        (error,) = errors_in(result)
        self.assertIn("a.c:8: error: high guard failed", error)
        self.assert_error(
            self.call(program, options="accesses=on"), "heap-overflow", source, "read"
        )

    def test_awkward_targets_compile(self):
        text = """
            #include <string.h>
            struct object { unsigned parsed : 1, type : 3; };
            struct box { struct object *object; } *get(int);
            int type(int *n, [[maybe_unused]] int k) { return get(*n)->object->type; }
            void turn(double _Complex **z) { __imag__ **z += 1; }
            void clear(void) { memset(get(1)->object, 0, 4); }
        """
        self.assert_clean(self.call(MEMREWRITE, "--cc", "gcc", "-c", self.write("a.c", text)))
