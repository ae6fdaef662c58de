"""memrewrite --cc: the command lines that real builds use."""

import os
import re
import shlex
import signal
import subprocess

from rewriter.common import HELPER, SMALL, TOO_DEEP, RewriterCase
from support import MEMREWRITE, require

COMPILERS = ("gcc", "clang")


class SameAsPlain(RewriterCase):
    """Each command runs twice, in twin directories, and only the code may differ."""

    def compare(self, command, files, stdin=None, env=None):
        require(command.split()[0])
        outcomes = []
        for launcher in ([], [MEMREWRITE, "--cc"]):
            work = self.dir / f"run{len(list(self.dir.iterdir()))}"
            for name, text in files.items():
                self.write(work / name, text)
            result = self.call(
                *launcher, *shlex.split(command), cwd=work, input=stdin or "", env=env
            )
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
                ("-H -c b.c", "b.o"),
                ("-Xpreprocessor -MMD -Xpreprocessor x.d -c b.c", None),
                ("b.c src/a.c -o b.c", None),
                ("-g -gsplit-dwarf --coverage -c src/a.c -o out/a.o", "out/a.o"),
                ("-save-temps -c b.c", "b.o"),
                ("-O1 -fstack-usage -fsave-optimization-record -c b.c", "b.o"),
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

    def test_dependencies_asked_for_in_the_environment(self):
        work, _ = self.compare("gcc -c a.c", {"a.c": SMALL}, env={"DEPENDENCIES_OUTPUT": "a.d"})
        self.assertEqual((work / "a.d").read_text(), "a.o: a.c\n")
        self.assertIn("malloc", self.runtime_calls(work / "a.o"))

    def test_the_end_of_flags(self):
        work, _ = self.compare("clang -c -- a.c", {"a.c": SMALL})
        self.assertIn("malloc", self.runtime_calls(work / "a.o"))

    def test_a_source_encoding_is_converted_once(self):
        self.write("a.c", b'#include <string.h>\nchar *f(void) { return strdup("<\xe9>"); }\n')
        self.launch("gcc", "-finput-charset=latin1", "-c", "a.c")
        self.assertIn("strdup", self.runtime_calls("a.o"))
        self.assertIn("<é>".encode(), (self.dir / "a.o").read_bytes())

    def test_a_pipe_is_left_for_the_compiler_to_read(self):
        script = '"$0" --cc gcc -xc <(echo "int main(void) { return 7; }")'
        self.assertIn("it is a pipe", self.succeed("bash", "-c", script, MEMREWRITE).stderr)
        self.assertEqual(self.call("./a.out").returncode, 7)

    def test_standard_input(self):
        for cc in COMPILERS:
            work, _ = self.compare(f"{cc} -Wall -x c -c - -o a.o", {"keep": ""}, stdin=SMALL)
            self.assertIn("malloc", self.runtime_calls(work / "a.o"))

    def test_diagnostics(self):
        start = "#include <stdlib.h>\n#include <string.h>\n"
        bodies = {
            "macro": "#define HALF(x) (x / 0)\nint f(void *p) { free(p); return HALF(4); }",
            "null": "char f(void *p) { char c = NULL; free(p); return c; }",
            "message": '#pragma message "hello"\n#warning careful\nvoid f(void *p) { free(p); }',
            "indented": "void f(int *p)\n{\n    if (p)\n        *p = 0;\n        free(p);\n}",
            "syntax": "void f(void *p) { int x = 1 1 free(p); }",
            # Silent as written, but not once the macros are expanded or the comment is gone.
            "expanded": "#define SAME(a, b) ((a) == (b))\n"
            "void f(int *p) { if (SAME(p, p)) free(p); }",
            "comment": "void f(int *p, int c) { switch (c) { case 1: *p = 0; /* fall through */\n"
            "default: free(p); } }",
        }
        spoke = set()
        for name, body in bodies.items():
            for command in ("gcc -Wall", "gcc -O2 -Wall -Wextra -Werror", "clang -Wall -Werror"):
                with self.subTest(name=name, command=command):
                    work, result = self.compare(f"{command} -c a.c", {"a.c": f"{start}{body}\n"})
                    if result.stderr:
                        spoke.add(name)
                    if result.returncode == 0:
                        self.assertIn("free", self.runtime_calls(work / "a.o"))
        self.assertEqual(set(bodies) - spoke, {"expanded", "comment"})

    def test_no_warning_comes_from_generating_code(self):
        self.write("a.c", "#include <stdlib.h>\nint f(int *p) { free(p); return *p; }\n")
        self.write("b.c", "int g(void) { int x; return x; }\nint main(void) { return g(); }\n")
        for flags in ("-c a.c", "-flto a.c b.c"):
            command = f"gcc -O2 -Wall -Werror {flags}".split()
            self.assertIn("error", self.call(*command).stderr)
            self.assert_clean(self.launch(*command))
        self.write("c.c", "long f(char *p, int q);\nint main(void) { return f(0, 0); }\n")
        self.launch("gcc", "-flto", "-O2", "-c", "a.c", "c.c")
        self.assert_clean(self.launch("gcc", "-Werror", "a.o", "c.o"))

    def test_one_failing_source_does_not_stop_the_others(self):
        work, _ = self.compare("gcc -c bad.c good.c", {"bad.c": "int x = ;\n", "good.c": HELPER})
        self.assertIn("malloc", self.runtime_calls(work / "good.o"))

    def test_configure_probes(self):
        probe = "char NAME();\nint main(void) { return NAME(); }\n"
        for name, status in (("strdup", 0), ("memcpy", 0), ("xmalloc", 1)):
            for source in ("conftest.c", "handmade.c"):
                _, result = self.compare(f"gcc -DNAME={name} {source}", {source: probe})
                self.assertEqual(result.returncode, status)

    def test_a_configure_test_may_leak_and_may_use_an_instrumented_library(self):
        self.write("helper.c", HELPER)
        self.launch("gcc", "-c", "helper.c")
        leak = "void *make(void);\nint main(void) { return !make(); }\n"
        for source, output in (
            ("conftest.c", "conftest"),
            ("src.c", "cmTC_1a2b3"),
            ("meson-private/tmp/testfile.c", "output.exe"),
        ):
            for helper in ("helper.c", "helper.o"):
                self.write(source, leak)
                self.assert_clean(self.call(self.build(source, helper, output=output)))
        self.assertEqual(self.call(self.build("src.c", "helper.c")).returncode, 23)

    def test_debug_information_names_the_same_lines(self):
        self.write("src/a.c", SMALL)
        for cc in COMPILERS:
            tables = []
            for launcher in ([], [MEMREWRITE, "--validate", "--cc"]):
                self.succeed(*launcher, cc, "-g3", "-c", "src/a.c")
                table = self.succeed("readelf", "--debug-dump=decodedline", "a.o").stdout
                tables.append(set(re.findall(r"(?m)^(?:src/)?(\S+) +([1-9]\d*) +0", table)))
            # main has something to do at its closing brace.
            self.assertEqual(tables[1] | {("a.c", "8")}, tables[0] | {("a.c", "8")})
            self.assertIn(("a.c", "5"), tables[1])
            self.assertEqual((self.dir / "a.o").read_bytes().count(b"memrewrite-"), 0)

    def test_sites_name_the_file_as_the_file_macro_does(self):
        source = self.write("src/é1.c", SMALL)
        self.launch("gcc", f"-ffile-prefix-map={self.dir}=.", "-c", source, "-o", "a.o")
        self.assertIn("./src/é1.c\0main\0char\0".encode(), (self.dir / "a.o").read_bytes())

    def test_precompiled_headers(self):
        require("clang")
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
    def test_a_level_must_be_known_and_needs_a_compiler(self):
        self.write("a.c", SMALL)
        for level in ("calls", "accesses"):
            self.assert_clean(self.rewrite("--level", level, "--cc", "gcc", "-c", "a.c"))
        refused = self.call(MEMREWRITE, "--level=all", "--cc", "gcc", "-c", "a.c")
        self.assert_refused(refused, "unknown level 'all'", "calls, accesses and values")
        self.assert_refused(self.call(MEMREWRITE, "--level=calls", "a.c"), "--level needs --cc")

    def test_a_file_with_nothing_to_rewrite_is_not_parsed(self):
        self.write("a.c", "#include <stdlib.h>\n#include <string.h>\nint f(int x) { return x; }\n")
        absent = {"MEMREWRITE_LIBCLANG": self.dir / "absent.so"}
        command = ("gcc", "-O2", "-D_FORTIFY_SOURCE=2", "-c", "a.c")
        self.assert_clean(self.rewrite("--level=calls", "--cc", *command, env=absent))

    def test_the_build_survives_what_cannot_be_rewritten(self):
        self.write("deep.c", TOO_DEEP)
        self.write("clash.c", "int memdebug_free;\n" + SMALL)
        for source, cause in (("deep.c", "libclang crashed"), ("clash.c", "memdebug_free")):
            self.assertIn(cause, self.launch("gcc", "-c", source, "-o", "a.o").stderr)
            self.assertEqual(self.runtime_calls("a.o"), set())

    def test_text_that_does_not_compile_is_retried_with_fewer_checks(self):
        self.write("a.c", SMALL)
        script = """
            #!/bin/sh
            case "$*" in *cpp-output*)
                echo >>attempts
                [ $(wc -l <attempts) -gt $FAILURES ] || { echo "no registers left" >&2; exit 1; }
            esac
            exec gcc "$@"
            """
        self.write("fussy-cc", script).chmod(0o755)
        for failures, outcome in ((1, "only its calls are checked"), (2, "the original is")):
            self.write("attempts", "")
            said = self.launch("./fussy-cc", "-c", "a.c", env={"FAILURES": failures}).stderr
            self.assertRegex(said, f"does not compile, so {outcome}.*\nno registers left")
            self.assertEqual("malloc" in self.runtime_calls("a.o"), failures == 1)

    def test_code_is_generated_once(self):
        self.write("a.c", SMALL)
        self.write("counting-cc", '#!/bin/sh\necho "$*" >>runs\nexec gcc "$@"\n').chmod(0o755)
        self.launch("./counting-cc", "-O2", "-Wall", "-Wextra", "-c", "a.c")
        runs = (self.dir / "runs").read_text().splitlines()
        stages = [re.search(r"(?<= )-E(?= )|-fsyntax-only|cpp-output", run)[0] for run in runs]
        self.assertEqual(stages, ["-E", "-fsyntax-only", "cpp-output"])

    def test_utf16_is_named_after_the_compilers_errors(self):
        self.write("a.c", SMALL.encode("utf-16"))
        result = self.call(MEMREWRITE, "--cc", "gcc", "-c", "a.c")
        self.assertEqual(result.returncode, 1)
        self.assertIn("a.c is encoded in UTF-16", result.stderr.splitlines()[-1])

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
