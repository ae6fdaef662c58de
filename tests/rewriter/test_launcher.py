"""memrewrite --cc: the command lines that real builds use."""

import os
import re
import shlex
import signal
import subprocess

from rewriter.common import OVERRUN, SMALL, TOO_DEEP, RewriterCase
from support import LIB, MEMREWRITE

COMPILERS = ("gcc", "clang")
HELPER = "#include <stdlib.h>\nvoid *make(void) { return malloc(4); }\n"
USER = "#include <stdlib.h>\nvoid *make(void);\nint main(void) { free(make()); return 0; }\n"


class Linking(RewriterCase):
    def assert_caught(self, program, marker="release"):
        result = self.call(program)
        self.assert_error(result, "heap-overflow", self.dir / "bug.c", marker)
        self.assert_note(result, "allocated", self.dir / "bug.c", "allocate")

    def setUp(self):
        super().setUp()
        self.write("bug.c", OVERRUN)

    def test_compilers_and_link_styles(self):
        self.need("clang", "musl-gcc", "ccache")
        self.write("inner.rsp", "'bug.c' -fno-tree-vrp")
        self.write("outer.rsp", '-DTEXT="a b" @inner.rsp')
        for command in (
            "gcc -O2 -flto -s -Wl,--as-needed bug.c -lm",
            "gcc -static -xc bug.c -lmcheck",
            "gcc @outer.rsp",
            "gcc -nodefaultlibs bug.c -lc -lgcc",
            f"gcc bug.c {shlex.quote(str(LIB / 'libmemdebug.a'))}",
            "clang -O1 -Werror -fvisibility=hidden bug.c",
            "musl-gcc -static bug.c",
            "ccache gcc bug.c",
            f"{shlex.quote(str(MEMREWRITE))} --cc gcc bug.c",
        ):
            with self.subTest(command):
                ccache = {"CCACHE_DIR": self.dir / "cache"}
                self.assert_clean(self.launch(*shlex.split(command), "-o", "program", env=ccache))
                self.assert_caught("./program")

    def test_partial_links_assembly_and_cplusplus(self):
        self.need("g++")
        self.write("extra.cpp", "#include <string>\nstd::string text(100, 'x');\n")
        self.launch("gcc", "-S", "bug.c")
        self.launch("gcc", "-c", "bug.s", "extra.cpp")
        self.launch("gcc", "-r", "bug.o", "extra.o", "-o", "both.o")
        self.assertIn("malloc", self.runtime_calls("both.o"))
        self.assert_caught(self.build("both.o", cc="g++"))

    def test_built_in_options_work_from_either_step(self):
        self.write("empty.c", "int unused;\n")
        for asked in (["--validate"], ["--options", "guard=32", "--options=validate=on"]):
            for step in ("bug.c", "empty.c", "link"):
                with self.subTest(asked=asked, step=step):
                    for source in ("bug.c", "empty.c"):
                        self.rewrite(
                            *(asked if step == source else []), "--cc", "gcc", "-c", source
                        )
                    program = self.build("bug.o", "empty.o", rewriter=asked * (step == "link"))
                    self.assert_caught(program, "next call")
        self.assert_caught(self.build("-DMEM_VALIDATE", "bug.c"), "next call")

    def test_what_turns_rewriting_off(self):
        self.write("lib/vendor.c", HELPER)
        self.rewrite("--exclude", "lib/*", "--cc", "gcc", "-c", self.dir / "lib/vendor.c", "bug.c")
        self.assertEqual(self.runtime_calls("vendor.o"), set())
        self.assertIn("malloc", self.runtime_calls("bug.o"))
        unlinked = self.call(MEMREWRITE, "--no-link-runtime", "--cc", "gcc", "bug.o")
        self.assertIn("undefined reference to `memdebug_malloc'", unlinked.stderr)
        self.succeed("gcc", "bug.c", "-o", "plain")
        disabled = self.build("-DMEMDEBUG_DISABLE", "bug.c", rewriter=["--validate"])
        self.assertEqual(disabled.read_bytes(), (self.dir / "plain").read_bytes())

    def test_correct_shared_library_in_a_stock_program(self):
        self.write("helper.c", HELPER)
        self.write("user.c", USER)
        self.launch("gcc", "-shared", "-fPIC", "-Wl,-z,defs", "helper.c", "-o", "libhelper.so")
        self.succeed("gcc", "user.c", "./libhelper.so", "-o", "stock")
        self.assert_clean(self.call("./stock"))
        self.assert_clean(self.call(self.build("user.c", "./libhelper.so")))

    def test_correct_mocks_made_with_wrap_still_see_calls(self):
        self.write("helper.c", HELPER)
        self.write(
            "mock.c",
            """
            void *make(void);
            void *__wrap_malloc(unsigned long size) { return 0; }
            int main(void) { return make() != 0; }
            """,
        )
        self.launch("gcc", "-c", "helper.c", "mock.c")
        self.assert_clean(self.call(self.build("helper.o", "mock.o", "-Wl,--wrap=malloc")))

    def test_links_without_a_c_library_get_no_runtime(self):
        self.write("length.c", "unsigned long strlen(const char *s) { return *s != 0; }\n")
        self.write(
            "start.c", "#include <string.h>\nchar *s;\nvoid _start(void) { s += strlen(s); }\n"
        )
        self.rewrite("--validate", "--cc", "gcc", "-fno-stack-protector", "-c", "start.c")
        self.assertIn("strlen", self.runtime_calls("start.o"))
        program = self.build("-nostdlib", "-static", "start.o", "length.c")
        self.assertNotIn("memdebug_validate_all", self.succeed("nm", program).stdout)

    def test_the_installation_is_found_through_a_link_or_named(self):
        (self.dir / "tool").symlink_to(MEMREWRITE)
        self.succeed("./tool", "--cc", "gcc", "bug.c", "-o", "program")
        self.assert_caught("./program")
        cmake_directory = self.succeed("./tool", "--print-cmake-dir").stdout
        self.assertEqual(cmake_directory, f"{LIB}/cmake/memdebug\n")
        result = self.call("./tool", "--runtime-dir", "elsewhere", "--cc", "gcc", "bug.c")
        self.assert_refused(result, "elsewhere/libmemdebug.a")

    def test_pools_puts_the_stand_in_headers_first(self):
        self.write("a.c", "#include <valgrind/memcheck.h>\n")
        self.write("own/valgrind/memcheck.h", "\n")
        listing = self.rewrite("--pools", "--cc", "gcc", "-Iown", "-M", "a.c").stdout
        self.assertIn("memdebug/valgrind-compat/valgrind/memcheck.h", listing)

    def test_sanitizers_that_replace_malloc_are_refused(self):
        result = self.call(MEMREWRITE, "--cc", "gcc", "-fsanitize=undefined,address", "bug.c")
        self.assert_refused(result, "-fsanitize=address cannot be combined")
        self.launch("gcc", "-fsanitize=address,undefined", "-fno-sanitize=address", "-c", "bug.c")


class SameAsPlain(RewriterCase):
    """Each command runs twice, in twin directories, and only the code may differ."""

    def compare(self, command, files, stdin=None):
        self.need(command.split()[0])
        outcomes = []
        for launcher in ([], [MEMREWRITE, "--cc"]):
            work = self.dir / f"run{len(list(self.dir.iterdir()))}"
            for name, text in files.items():
                self.write(work / name, text)
            result = self.call(*launcher, *shlex.split(command), cwd=work, input=stdin or "")
            made = {str(path.relative_to(work)): path for path in work.rglob("*")}
            texts = {name: path.read_text() for name, path in made.items() if name.endswith(".d")}
            errors = re.sub(r"\S*/(cc\w{6}|\w+-\w{6})\.o", "TEMPORARY.o", result.stderr)
            errors = re.sub(r"\(\.text\S*\)", "", errors)
            outcomes.append((result.returncode, result.stdout, errors, sorted(made), texts))
        self.assertEqual(outcomes[1], outcomes[0], command)
        return work, result

    def test_outputs_and_dependency_files(self):
        files = {"src/a.c": SMALL, "b.c": HELPER, "forced.h": "#define FORCED\n", "out/keep": ""}
        for cc in COMPILERS:
            for flags, output in (
                ("-MD -c src/a.c b.c", "a.o"),
                (
                    "-MMD -MP -MT x -MF out/x.d -include forced.h -O2 -c src/a.c -o out/y.o",
                    "out/y.o",
                ),
                ("-Wp,-MMD,out/k.d -c src/a.c -oout/k.o", "out/k.o"),
                ("-g -gsplit-dwarf --coverage -c src/a.c -o out/a.o", "out/a.o"),
                ("-save-temps -c b.c", "b.o"),
                ("-MD -O1 src/a.c b.c -o out/program", None),
                ("-E -P src/a.c", None),
                ("-c src/a.c b.c -o both.o", None),
                ("-c absent.c", None),
                ("-c src/a.c -o absent/a.o", None),
                ("--version", None),
                ("-c b.c -o", None),
            ):
                with self.subTest(cc=cc, flags=flags):
                    work, _ = self.compare(f"{cc} {flags}", files)
                    if output:
                        self.assertIn("malloc", self.runtime_calls(work / output))

    def test_standard_input(self):
        for cc in COMPILERS:
            work, _ = self.compare(f"{cc} -Wall -x c -c - -o a.o", {"keep": ""}, stdin=SMALL)
            self.assertIn("malloc", self.runtime_calls(work / "a.o"))

    def test_diagnostics(self):
        start = "#include <stdlib.h>\n#include <string.h>\n"
        bodies = {
            "macro": "#define HALF(x) (x / 0)\nint f(void *p) { free(p); return HALF(4); }",
            "after free": "int f(int *p) { free(p); return *p; }",
            "not heap": "int f(void) { static int x; free(&x); return 0; }",
            "null": "char f(void *p) { char c = NULL; free(p); return c; }",
            "message": '#pragma message "hello"\n#warning careful\nvoid f(void *p) { free(p); }',
            "indented": "void f(int *p)\n{\n    if (p)\n        *p = 0;\n        free(p);\n}",
            "syntax": "void f(void *p) { free(p) }",
            "elsewhere": "void f(void *p) { free(p); }\nint g(void) { int x; return x; }",
            # Silent as written, but not once the macros are expanded or the comment is gone.
            "expanded": "#define SAME(a, b) ((a) == (b))\n"
            "void f(int *p) { if (SAME(p, p)) free(p); }",
            "comment": "void f(int *p, int c) { switch (c) { case 1: *p = 0; /* fall through */\n"
            "default: free(p); } }",
        }
        spoke = set()
        for name, body in bodies.items():
            for command in (
                "gcc",
                "gcc -Wall",
                "gcc -O2 -Wall -Wextra -Werror",
                "clang -Wall -Werror",
            ):
                with self.subTest(name=name, command=command):
                    work, result = self.compare(f"{command} -c a.c", {"a.c": f"{start}{body}\n"})
                    if result.stderr:
                        spoke.add(name)
                    if result.returncode == 0:
                        self.assertIn("free", self.runtime_calls(work / "a.o"))
        self.assertEqual(set(bodies) - spoke, {"expanded", "comment"})

    def test_one_failing_source_does_not_stop_the_others(self):
        work, _ = self.compare("gcc -c bad.c good.c", {"bad.c": "int x = ;\n", "good.c": HELPER})
        self.assertIn("malloc", self.runtime_calls(work / "good.o"))

    def test_configure_probes(self):
        probe = "char NAME();\nint main(void) { return NAME(); }\n"
        for name, status in (("strdup", 0), ("memcpy", 0), ("xmalloc", 1)):
            _, result = self.compare(f"gcc -DNAME={name} conftest.c", {"conftest.c": probe})
            self.assertEqual(result.returncode, status)

    def test_debug_information_names_the_same_lines(self):
        self.write("src/a.c", SMALL)
        for cc in COMPILERS:
            tables = []
            for launcher in ([], [MEMREWRITE, "--validate", "--cc"]):
                self.succeed(*launcher, cc, "-g3", "-c", "src/a.c")
                table = self.succeed("readelf", "--debug-dump=decodedline", "a.o").stdout
                tables.append(set(re.findall(r"(?m)^(\S+) +([1-9]\d*) +0", table)))
            self.assertEqual(tables[1], tables[0])
            self.assertIn(("a.c", "5"), tables[1])
            self.assertNotIn(b"memrewrite-", (self.dir / "a.o").read_bytes())

    def test_sites_name_the_file_as_the_file_macro_does(self):
        source = self.write("src/é1.c", SMALL)
        self.launch("gcc", f"-ffile-prefix-map={self.dir}=.", "-c", source, "-o", "a.o")
        self.assertIn("./src/é1.c\0main\0char\0".encode(), (self.dir / "a.o").read_bytes())

    def test_precompiled_headers(self):
        self.need("clang")
        self.write("pch.h", "#include <stdlib.h>\nstruct once { int x; };\n")
        self.write("empty.c", "")
        self.write("a.c", "void *f(void) { return malloc(sizeof(struct once)); }\n")
        include = "-Xclang -include -Xclang pch.h"
        for making, using in (
            ("gcc -x c-header -c pch.h -o pch.h.gch", "gcc -Winvalid-pch -include pch.h"),
            ("clang -x c-header pch.h -o pch.h.pch", "clang -include-pch pch.h.pch"),
            (
                f"clang -Xclang -emit-pch {include} -x c-header -c empty.c -o cmake.pch",
                f"clang -Xclang -include-pch -Xclang cmake.pch {include}",
            ),
        ):
            with self.subTest(using):
                self.launch(*making.split())
                self.assert_clean(self.launch(*using.split(), "-Werror", "-c", "a.c"))
                self.assertIn("malloc", self.runtime_calls("a.o"))


class Trouble(RewriterCase):
    def test_a_file_with_nothing_to_rewrite_is_not_parsed(self):
        self.write("a.c", "#include <stdlib.h>\n#include <string.h>\nint f(int x) { return x; }\n")
        absent = {"MEMREWRITE_LIBCLANG": self.dir / "absent.so"}
        self.assert_clean(self.launch("gcc", "-O2", "-D_FORTIFY_SOURCE=2", "-c", "a.c", env=absent))

    def test_the_build_survives_what_cannot_be_rewritten(self):
        self.write("deep.c", TOO_DEEP)
        self.write("clash.c", "int memdebug_free;\n" + SMALL)
        for source, cause in (("deep.c", "libclang crashed"), ("clash.c", "memdebug_free")):
            self.assertIn(cause, self.launch("gcc", "-c", source, "-o", "a.o").stderr)
            self.assertEqual(self.runtime_calls("a.o"), set())

    def test_a_missing_compiler_and_a_response_file_loop(self):
        self.write("a.c", SMALL)
        result = self.call(MEMREWRITE, "--cc", "no-such-cc", "-c", "a.c")
        self.assertEqual(
            (result.returncode, result.stderr.count("cannot run no-such-cc")), (127, 1)
        )
        self.write("loop", "@loop @loop")
        self.assert_refused(self.call(MEMREWRITE, "--cc", "gcc", "@loop"), "more than 32 deep")

    def test_a_response_file_may_be_longer_than_any_command(self):
        self.write("a.c", SMALL)
        self.write("long", "-fno-common\n" * 200_000)
        self.write("bin/gcc", '#!/bin/sh\ntest $# = 1 && test "$(wc -l < "${1#@}")" -gt 200000\n')
        (self.dir / "bin/gcc").chmod(0o755)
        self.launch("bin/gcc", "@long", "-c", "a.s")

    def test_no_temporary_file_outlives_an_interrupt(self):
        self.write("a.c", SMALL)
        script = (
            '#!/bin/sh\ncase "$*" in *cpp-output*) mktemp; exec sleep 60;; esac\nexec gcc "$@"\n'
        )
        self.write("slow-cc", script).chmod(0o755)
        scratch = self.dir / "scratch"
        scratch.mkdir()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            with subprocess.Popen(
                ["env", "--default-signal", MEMREWRITE, "--cc", "./slow-cc", "-c", "a.c"],
                cwd=self.dir,
                env={**os.environ, "TMPDIR": str(scratch)},
                stdout=subprocess.PIPE,
            ) as launcher:
                self.assertTrue(launcher.stdout.readline().startswith(bytes(scratch)))
                launcher.send_signal(number)
                self.assertEqual(launcher.wait(30), -number)
            self.assertEqual(list(scratch.iterdir()), [])
