"""Arrays that a pointer may reach have guards."""

import re

from arrays.marked import HERE, Marked
from support import Case, require


class Guards(Marked):
    def test_gcc(self):
        self.compare("guards.c", "gcc", "-O0")
        self.compare("guards.c", "gcc", "-O2", "-fno-pie", "-no-pie", "-fstack-protector-strong")

    def test_clang(self):
        self.compare("guards.c", "clang", "-O0")
        self.compare("guards.c", "clang", "-O2")

    def test_link_time_optimisation(self):
        self.compare("guards.c", "gcc", "-O3", "-flto", "-Wl,--gc-sections")

    def test_static_link_without_assembly(self):
        self.compare("guards.c", "gcc", "-O1", "-static", "-DMEMDEBUG_NO_ASSEMBLY")

    def test_a_stored_suppression_still_covers_a_library_call(self):
        source = self.write(
            "a.c",
            """
            #include <string.h>
            int main(int count, char **words)
            {
                struct { char name[2]; char rest[64]; } record;
                strcpy(record.name, words[count - 1]);
                return record.name[0] != 'l';
            }
            """,
        )
        program = self.build(source)
        self.assertIn("[stack-overflow]", self.call(program, "long").stderr)
        self.write("known.supp", "heap-overflow:a.c:main\n")
        self.assert_clean(self.call(program, "long", options="suppressions=known.supp"))


class Correct(Marked):
    def test_gcc(self):
        self.compare("correct.c", "gcc", "-O0")
        self.compare("correct.c", "gcc", "-O2", "-fPIC")

    def test_clang(self):
        self.compare("correct.c", "clang", "-O0")
        self.compare("correct.c", "clang", "-O2")

    def test_level_values(self):
        for cc in ("gcc", "clang"):
            require(cc)
            program = self.build("-w", HERE / "correct.c", cc=cc, rewriter=("--level", "values"))
            self.assert_clean(self.call(program, "0"))

    def test_objects_run_without_the_runtime(self):
        self.write(
            "a.c", "int all[2]; int main(int n) { char a[2] = {0}; return *(a + n) + *all; }"
        )
        self.build("-w", "-c", "a.c", output="a.o")
        self.succeed("gcc", "a.o")
        self.assert_clean(self.call("./a.out"))


SHOWN = """
    #include <stdio.h>
    int global[3] = {1, 2, 3};
    int main(void)
    {
        static const char fixed[] = "ab";
        char local[4] = "xyz";
        return puts(local) + puts(fixed) < 0;
    }
"""

PLUGIN = """
    char table[24];
    int peek(const char *bytes, int place) { return bytes[place]; } /* bug */
"""

HOST = """
    #include <dlfcn.h>
    #include <string.h>
    #include <sys/mman.h>
    int main(int count, char **arguments)
    {
        void *plugin = dlopen("./plugin.so", RTLD_NOW);
        char *table = dlsym(plugin, "table");
        ((int (*)(char *, int))dlsym(plugin, "peek"))(table, 22 + count);
        dlclose(plugin);
        char *page = table - (unsigned long)table % 4096;
        if (mmap(page, 4096, 3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != page)
            return 1;
        memset(page, 0xfd, 4096);
        memset(table, 0xfd, 25);
        return table[24] == 0;
    }
"""

ELSEWHERE = """
    #include <pthread.h>
    #include <signal.h>
    #include <stdlib.h>
    #include <ucontext.h>
    static char *shared;
    static void on_signal(int number) { shared[4] = 0; } /* handler */
    static void *run(void *unused) { char own[4], *p = own; p[4] = 0; return 0; } /* own */
    int main(int count, char **arguments)
    {
        char local[4];
        stack_t stack = {.ss_sp = malloc(1 << 18), .ss_size = 1 << 18};
        pthread_t thread;
        ucontext_t context;
        shared = local;
        if (*arguments[1] == 't')
            return pthread_create(&thread, 0, run, 0) || pthread_join(thread, 0);
        if (*arguments[1] == 'c') {
            getcontext(&context);
            context.uc_stack = stack;
            context.uc_link = 0;
            makecontext(&context, (void (*)(void))run, 1, 0);
            setcontext(&context);
        }
        sigaltstack(&stack, 0);
        sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, 0);
        return raise(SIGUSR1);
    }
"""


BLOCK = "if (n == %d) { char line[4000]; return measure(line); }"

DEPTH = """
    #include <stdio.h>
    char *volatile seen;
    __attribute__((noinline)) char *measure(char *array)
    {
        seen = array;
        return __builtin_frame_address(0);
    }
    __attribute__((noinline)) char *blocks(int n) { %s return 0; }
    int main(int n) { printf("%%td", measure(0) - blocks(n + 8)); return 0; }
"""


class Surroundings(Case):
    def test_blocks_still_share_the_stack(self):
        self.write("a.c", DEPTH % " ".join(BLOCK % n for n in range(20)))
        depth = int(self.succeed(self.build("-w", "-O1", "a.c")).stdout)
        self.assertIn(depth, range(4000, 8500))

    def test_coverage_counts_no_declaration(self):
        require("gcov")
        self.write("a.c", SHOWN.replace('local[4] = "xyz";', "local[4];\n*local = 0;"))
        self.succeed(self.build("--coverage", "a.c", output="a"))
        self.assertRegex(self.succeed("gcov", "-t", "a.c").stdout, r"-: +6:.*local.*\n +1: +7:")

    def test_gdb_prints_the_same(self):
        require("gdb", "clang")
        self.write("a.c", SHOWN)
        questions = [
            f"-ex={verb} {name}"
            for name in ("global", "fixed", "local")
            for verb in ("p", "p sizeof")
        ]
        for cc, level in (("gcc", "-O0"), ("gcc", "-O2"), ("clang", "-O0")):
            program = self.build("-g", level, "a.c", cc=cc)
            shown = self.succeed(
                "gdb", "-batch", "-ex=b puts", "-ex=run", "-ex=up", *questions, program
            )
            self.assertEqual(
                re.findall(r"^\$\d = (.*)", shown.stdout, re.MULTILINE),
                ["{1, 2, 3}", "12", '"ab"', "3", '"xyz"', "4"],
            )

    def test_plugins_arrays_go_with_it(self):
        source = self.write("plugin.c", PLUGIN)
        self.write("host.c", HOST)
        self.build("-shared", "-fPIC", source, output="plugin.so")
        host = self.build("host.c", "-ldl")
        self.assert_clean(self.call(host))
        self.assert_error(self.call(host, "past"), "static-overflow", source, "bug")

    def test_other_stacks(self):
        source = self.write("a.c", ELSEWHERE)
        program = self.build("-w", "-pthread", source)
        for way, marker in (("thread", "own"), ("coroutine", "own"), ("signal", "handler")):
            self.assert_error(self.call(program, way), "stack-overflow", source, marker)

    def test_musl(self):
        require("musl-gcc")
        source = self.write("a.c", "int main(int n) { char a[1]; return *(a + n); } /* bug */")
        program = self.build("-w", "-static", source, cc="musl-gcc")
        self.assert_error(self.call(program), "stack-overflow", source, "bug")
