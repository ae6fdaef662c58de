"""--level values: uses of uninitialised values are reported by the runner, and nothing else is."""

import json
import os
import pty
from pathlib import Path

from support import MEMDEBUG, MEMREWRITE, Case, errors_in, line_of, read_records, require

UNSET = Path(__file__).with_name("unset.c")
CORRECT = Path(__file__).with_name("correct.c")
FORMS = Path(__file__).with_name("forms.c")
FROM_RECORD = (
    "condition",
    "passed",
    "returned",
    "narrow",
    "flag",
    "boolean",
    "real",
    "member",
    "bit_field",
)
FROM_THEIR_OWN = (
    "large",
    "compared",
    "grown",
    "array",
    "sum",
    "string",
    "bytes",
    "untyped",
    "among_data",
    "irregular",
)


class Values(Case):
    def compile(self, source, *flags, cc="gcc"):
        require(cc)
        self.assert_clean(
            self.call(
                MEMREWRITE, "--level", "values", "--cc", cc, "-w", *flags, source, "-o", "program"
            )
        )

    def run_program(self, *arguments, options="", **settings):
        command = (MEMDEBUG, "run", "--report", "found", "--", "./program", *arguments)
        return self.call(*command, options=f"leaks=off,{options}".strip(","), **settings)

    def origins(self):
        """The line of each use that was reported, with the lines of its notes."""
        return {
            each["location"]["line"]: [note["location"]["line"] for note in each["notes"]]
            for each in read_records(self.dir / "found", "finding")
            if each["kind"] == "uninitialised"
        }


class Compilers(Values):
    def try_both(self, cc, *flags):
        self.compile(UNSET, *flags, cc=cc)
        self.assertEqual(self.run_program(*FROM_RECORD, *FROM_THEIR_OWN).returncode, 23)
        expected = {line_of(UNSET, name): [line_of(UNSET, "from record")] for name in FROM_RECORD}
        expected |= {
            line_of(UNSET, name): [line_of(UNSET, f"from {name}")] for name in FROM_THEIR_OWN
        }
        self.assertEqual(self.origins(), expected)

        self.succeed(cc, "-w", *flags, CORRECT, "-o", "plain")
        self.compile(CORRECT, "-std=c89", *flags, cc=cc)
        result = self.run_program()
        self.assertEqual((result.returncode, errors_in(result)), (0, []), result.stderr)
        self.assertRegex(
            result.stderr, r"(?s)rerunning.*none of them proved to be uninitialised\n\Z"
        )
        self.assertEqual(result.stdout, self.succeed("./plain").stdout)

    def test_uses_of_a_variable_take_little_stack_without_optimisation(self):
        uses = 200
        body = "if (n > 1) count++;" * uses
        (self.dir / "deep.c").write_text(f"int count; void step(int n) {{ {body} }}\n")
        for cc in ("gcc", "clang"):
            self.compile("deep.c", "-O0", "-fstack-usage", "-c", cc=cc)
            rows = [line.split("\t") for line in (self.dir / "program.su").read_text().splitlines()]
            (frame,) = (int(row[1]) for row in rows if row[0].endswith(":step"))
            self.assertLess(frame, 2 * uses, cc)

    def test_odd_forms(self):
        for cc, *flags in (("gcc", "-O2", "-std=gnu2x"), ("clang", "-O0")):
            with self.subTest(cc):
                self.compile(FORMS, *flags, cc=cc)
                self.succeed(cc, "-w", *flags, FORMS, "-o", "plain")
                result = self.run_program()
                self.assertEqual(result.returncode, 0, result.stderr)
                self.assertEqual(result.stdout, self.succeed("./plain").stdout)

    def test_gcc_unoptimised(self):
        self.try_both("gcc", "-O0")

    def test_gcc_optimised_and_fortified(self):
        self.try_both("gcc", "-O3", "-D_FORTIFY_SOURCE=2")

    def test_clang_unoptimised(self):
        self.try_both("clang", "-O0")

    def test_clang_optimised_and_fortified(self):
        self.try_both("clang", "-O2", "-D_FORTIFY_SOURCE=2", "-DMEMDEBUG_NO_ASSEMBLY")


class Runs(Values):
    def test_a_use_that_crashes_is_reported_before_the_crash(self):
        self.compile(UNSET, "-O1")
        for name, origin, words in (
            ("pointer", "record", "a block"),
            ("local", "local", "place, which is declared"),
        ):
            self.run_program(name)
            result = self.call(MEMDEBUG, "report", "found")
            self.assertRegex(
                result.stdout, rf"\A.*:{line_of(UNSET, name)}: error: an .* \[uninitialised\]"
            )
            self.assertRegex(
                result.stdout, rf":{line_of(UNSET, f'from {origin}')}: note: it comes from {words}"
            )

    def test_what_reruns_cope_with(self):
        self.compile(UNSET)
        with self.subTest("input from a pipe"):
            self.assert_error(
                self.run_program("after_input", input="y"), "uninitialised", UNSET, "after_input"
            )
        with self.subTest("MALLOC_PERTURB_"):
            self.assert_error(
                self.run_program("real", env={"MALLOC_PERTURB_": 9}), "uninitialised", UNSET, "real"
            )
        with self.subTest("a command that does not repeat itself"):
            self.write("first-time", "")
            result = self.run_program("once")
            self.assertEqual((result.returncode, errors_in(result)), (0, []))
            self.assertIn("the command may not repeat itself", result.stderr)
        with self.subTest("no use, no rerun"):
            self.assert_clean(self.run_program())
            self.assert_clean(self.run_program("real", options="values=off"))

    def test_the_origin_has_the_stack_of_the_block_that_was_used(self):
        self.write(
            "a.c",
            """
            #include <stdlib.h>
            struct node { int wide; char narrow; };
            static struct node *make(int set) {
                struct node *node = malloc(sizeof *node);
                if (set)
                    node->wide = node->narrow = 1;
                return node;
            }
            static struct node *careful(void) { return make(1); }
            static struct node *careless(void) { return make(0); }
            static struct node *hasty(void) { return make(0); }
            int main(int count, char **words) {
                for (int i = 0; i < atoi(words[1]); i++)
                    free(careful());
                struct node *first = careless(), *second = hasty(), *third = careful();
                if (first->wide == 7)
                    return 1;
                return second->narrow == 7 ? 2 : !third;
            }
            """,
        )
        self.compile("a.c", "-g")
        for earlier_blocks in ("1", "20000"):
            self.run_program(earlier_blocks)
            stacks = [
                [frame["function"] for frame in finding["notes"][0]["stack"]]
                for finding in read_records(self.dir / "found", "finding")
            ]
            self.assertEqual(stacks, [["make", "careless", "main"], ["make", "hasty", "main"]])

    def test_formats_and_suppressions(self):
        self.compile(UNSET)
        self.run_program("condition", "sum")
        sarif = json.loads(self.call(MEMDEBUG, "report", "--format", "sarif", "found").stdout)
        self.assertEqual(
            [each["ruleId"] for each in sarif["runs"][0]["results"]], ["uninitialised"] * 2
        )
        self.write(
            "known", self.call(MEMDEBUG, "report", "--format", "suppressions", "found").stdout
        )
        self.run_program("condition", "sum", "grown", options="suppressions=known")
        self.assertEqual(list(self.origins()), [line_of(UNSET, "grown")])

    def test_alone_a_program_never_fails_and_tells_only_a_person(self):
        self.compile(UNSET)
        self.assert_clean(self.call("./program", "condition"))
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        self.succeed("./program", "condition", capture_output=False, stderr=theirs)
        self.assertIn(
            b"may be uninitialised; run the program under 'memdebug run'", os.read(ours, 999)
        )

    def test_random_data_is_not_reported(self):
        self.compile(CORRECT)
        for _ in range(10):
            result = self.run_program("random")
            self.assertEqual((result.returncode, errors_in(result)), (0, []))

    def test_processes_do_not_add_up_to_a_report(self):
        self.write(
            "a.c",
            """
            #include <stdlib.h>
            #include <string.h>
            #include <sys/random.h>
            #include <sys/wait.h>
            #include <unistd.h>
            struct state { unsigned low : 1, high : 2; int flags; unsigned char byte; };
            static int work(const char *how, int number) {
                struct state *state = malloc(sizeof *state);
                if (strcmp(how, "bits") == 0) {
                    state->low = number;
                    state->high = number >> 1;
                    state->flags = (state->flags & ~0x100) | (number & 1) << 8;
                    if (state->low)
                        return 1;
                    return state->flags & 0x100 ? 2 : 3;
                }
                if (strcmp(how, "random") == 0)
                    getrandom(&state->byte, 1, 0);
                else if (number > 0)
                    memset(state, number, sizeof *state);
                if (strcmp(how, "unset_bits") == 0)
                    return state->high ? 4 : 5; /* bits */
                return state->byte == 7 ? 6 : 7; /* byte */
            }
            int main(int count, char **words) {
                for (int i = 0; i < atoi(words[2]); i++)
                    if (fork() == 0)
                        _exit(work(words[1], i));
                    else
                        wait(0);
                return 0;
            }
            """,
        )
        self.compile("a.c")
        for how, processes in (("bits", "8"), ("random", "1000"), ("random", "1000")):
            with self.subTest(how):
                result = self.run_program(how, processes)
                self.assertEqual((result.returncode, errors_in(result)), (0, []))
        for what in ("bits", "byte"):
            with self.subTest(f"unset {what} in one of them"):
                result = self.run_program(f"unset_{what}", "8")
                self.assert_error(result, "uninitialised", self.dir / "a.c", what)

    def test_threads_children_and_a_shared_library(self):
        self.write(
            "library.c",
            """
            int is_odd(const int *number) {
                return *number == 1 ? 1 : 0; /* use */
            }
            """,
        )
        self.write(
            "a.c",
            """
            #include <pthread.h>
            #include <sys/wait.h>
            #include <unistd.h>
            int is_odd(const int *number);
            static void *work(void *unused) {
                int set = 1, unset;
                for (int i = 0; i < 9999; i++)
                    is_odd(i == 5000 ? &unset : &set);
                return unused;
            }
            int main(void) {
                pthread_t threads[4];
                if (fork() != 0)
                    return wait(0) < 0;
                for (int i = 0; i < 4; i++)
                    pthread_create(&threads[i], 0, work, 0);
                for (int i = 0; i < 4; i++)
                    pthread_join(threads[i], 0);
                _exit(0);
            }
            """,
        )
        level = ["--level", "values"]
        library = self.build("-shared", "-fPIC", "library.c", rewriter=level, output="library.so")
        self.build("-pthread", "a.c", library, rewriter=level)
        self.assert_error(self.run_program(), "uninitialised", self.dir / "library.c", "use")

    def test_an_object_needs_no_runtime(self):
        self.write(
            "a.c",
            "int main(int n, char **words) { int a[2], b; a[0] = b = 3; return n ? a[0] : b; }",
        )
        self.compile("a.c", "-c")
        self.succeed("gcc", "program", "-o", "linked")
        self.assertEqual(self.call("./linked").returncode, 3)

    def test_an_openmp_loop_keeps_its_form(self):
        self.write(
            "a.c",
            """
            int main(int count, char **words) {
                int sum = 0, i, j;
            #pragma omp parallel for collapse(2) reduction(+:sum)
                for (i = 0; i < count; i++)
                    for (j = 0; j < words[0][1]; j++)
                        sum += words[i][0] ? 1 : 0;
                return sum != '/';
            }
            """,
        )
        self.compile("a.c", "-fopenmp")
        self.assert_clean(self.run_program())
