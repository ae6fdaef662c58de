"""memrewrite FILE...: what it writes, and what it says about bad input."""

import json
import os
import pty
import stat
import subprocess
from pathlib import Path

from rewriter.common import OVERRUN, SMALL, STRICT, TOO_DEEP, RewriterCase
from rewriter.programs import generate
from support import MEMREWRITE, require

INCLUDE = b"#include <memdebug/memdebug.h>"
C23 = """
    #include <stdlib.h>
    [[nodiscard]] char *make(bool empty)
    {
        constexpr int size = 1'000;
        typeof(make(true)) text = empty ? nullptr : malloc(size);
        return text;
    }
    """


def with_place(text):
    for name in (b"malloc", b"free"):
        text = text.replace(name + b"(", b"memdebug_" + name + b"(__FILE__, __LINE__, ")
    return text


class Outputs(RewriterCase):
    def project(self):
        self.write("inc/shared.h", "#include <stdlib.h>\n#define NEW(n) malloc(n)\n")
        self.write("src/local.h", "void *make(void);\n")
        self.write("src/gcc_only.h", "#define STATUS 0\n")
        self.write("src/make.c", '#include "shared.h"\nvoid *make(void) { return NEW(4); }\n')
        self.write(
            "src/main.c",
            """
            #include "local.h"
            #include "shared.h"
            #ifndef __clang__
            #include "gcc_only.h"
            #else
            #define STATUS 0
            #endif
            int main(void) { free(make()); free(NEW(1)); return STATUS; }
            """,
        )
        return ["src/main.c", "src/make.c", "--", "-Iinc"]

    def snapshot(self):
        return {path: path.read_bytes() for path in self.dir.rglob("*.[ch]")}

    def test_correct_copies_build_with_the_printed_command(self):
        arguments = self.project()
        originals = self.snapshot()
        result = self.rewrite(*arguments)
        self.assertIn("Rewrote 3 calls in 2 files", result.stdout)
        self.assertLessEqual(originals.items(), self.snapshot().items())
        header = (self.dir / "memdebug-src/inc/shared.h").read_text()
        self.assertEqual(header.count("memdebug_malloc"), 1)
        self.assert_clean(self.call(self.build_as_printed(result, *STRICT)))

    def test_reports_name_the_original_file_and_line(self):
        source = self.write("src/bug.c", OVERRUN)
        result = self.call(self.build_as_printed(self.rewrite("--validate", "src/bug.c"), "-s"))
        self.assert_error(result, "heap-overflow", source, "next call")
        self.assertRegex(result.stderr, r"(?m)^src/bug\.c:5: note: .*allocated")

    def test_in_place_is_idempotent_and_keeps_mode_and_links(self):
        arguments = self.project()
        (self.dir / "src/main.c").rename(self.dir / "real.c")
        (self.dir / "src/main.c").symlink_to("../real.c")
        (self.dir / "real.c").chmod(0o751)
        self.assertEqual(self.call(MEMREWRITE, "--check", *arguments).returncode, 1)
        self.rewrite("-i", "-j2", *arguments)
        self.assertTrue((self.dir / "src/main.c").is_symlink())
        self.assertEqual(stat.S_IMODE((self.dir / "real.c").stat().st_mode), 0o751)
        once = self.snapshot()
        self.rewrite("-i", *arguments)
        self.assertEqual(self.snapshot(), once)
        self.assertEqual(self.rewrite("--check", *arguments).stdout, "")

    def test_in_place_fills_an_empty_line_so_that_no_line_moves(self):
        source = self.write("a.c", SMALL)
        before = source.read_bytes()
        self.rewrite("-i", "a.c")
        expected = with_place(before).replace(b"\n\n", b"\n" + INCLUDE + b"\n")
        self.assertEqual(source.read_bytes(), expected)

    def test_the_empty_line_after_the_includes_is_preferred_and_comments_are_kept(self):
        text = b"/* a\n\n b */\n\n#include <stdlib.h>\n@\n/* f */\nvoid f(void *p) { free(p); }\n"
        source = self.write("a.c", text.replace(b"@", b""))
        self.rewrite("-i", "a.c")
        self.assertEqual(source.read_bytes(), with_place(text).replace(b"@", INCLUDE))

    def test_flags_that_the_code_depends_on_reach_libclang(self):
        self.write("pch.h", "#include <stdlib.h>\n")
        self.write("a.c", "void *f(void) { return malloc(sizeof(size_t)); }\n")
        self.succeed("gcc", "-xc-header", "pch.h")
        for flags in ("-include pch.h", "-Xclang -include -Xclang pch.h"):
            result = self.rewrite("--list", "a.c", "--", *flags.split())
            self.assertEqual((result.stdout, result.stderr), ("a.c:1: malloc\n", ""))

    def test_an_empty_line_in_a_branch_is_not_filled(self):
        text = b"#include <stdlib.h>\n#if 0\n\n#endif\nvoid f(void *p) { free(p); }\n"
        source = self.write("a.c", text)
        self.rewrite("-i", "a.c")
        self.assertEqual(source.read_bytes(), INCLUDE + b"\n#line 1\n" + with_place(text))

    def test_list(self):
        listing = self.rewrite("--list", *self.project()).stdout
        self.assertEqual(
            listing, "inc/shared.h:2: malloc\nsrc/main.c:8: free\nsrc/main.c:8: free\n"
        )

    def test_bytes_survive_copying_and_patching(self):
        require("git")
        body = b"#include <stdlib.h>\nvoid f(void)\n{\n    free(malloc(1));\n}\n"
        mark = b"\xef\xbb\xbf"
        texts = {
            "mark.c": mark + body,
            "crlf.c": body.replace(b"\n", b"\r\n"),
            "cr.c": body.replace(b"\n", b"\r"),
            "latin1.c": b"/* caf\xe9 */\n" + body,
            "sjis.c": "/* 表示ソ */ // 表 \n".encode("shift_jis") + body,
            "unended.c": body.replace(b"\n}\n", b"}"),
            "long.c": body.replace(b"{\n", b"{\n" + b"    free(0);\n;\n;\n;\n;\n;\n;\n;\n" * 3),
            "a \"b\" 'é' \\.c": body,
        }
        for name, text in texts.items():
            self.write(name, text)
        self.rewrite("-o", "out dir", *texts)
        self.succeed(
            "git", "apply", input=self.rewrite("--diff", *texts, text=False).stdout, text=False
        )
        for name, text in texts.items():
            with self.subTest(name):
                start = mark if text.startswith(mark) else b""
                rest = with_place(text[len(start) :])
                end = {"crlf.c": b"\r\n", "cr.c": b"\r"}.get(name, b"\n")
                patched = start + INCLUDE + end + b"#line 1" + end + rest
                self.assertEqual((self.dir / name).read_bytes(), patched)
                copy = (self.dir / "out dir" / name).read_bytes()
                self.assertTrue(copy.startswith(start + INCLUDE + end) and copy.endswith(rest))

    def test_correct_copy_keeps_an_odd_file_name(self):
        name = "a \"b\" 'é'1.c"
        self.write(name, "#include <stdio.h>\nint main(void) { return puts(__FILE__) < 0; }\n")
        self.assertEqual(
            self.succeed(self.build_as_printed(self.rewrite(name))).stdout, name + "\n"
        )

    def test_compilation_database(self):
        self.project()
        self.write("build/flags.rsp", "-I../inc -fno-tree-vrp -fconserve-stack -MD -MF x.d")
        self.write("src/other.cpp", "class C {};\n")
        entries = [
            {"file": "../src/main.c", "command": "ccache gcc @flags.rsp -c ../src/main.c"},
            {"file": "../src/make.c", "arguments": ["gcc", "-I", "../inc", "-c", "../src/make.c"]},
            {"file": "../src/other.cpp", "command": "g++ -c ../src/other.cpp"},
        ]
        located = [{"directory": str(self.dir / "build"), **entry} for entry in entries]
        self.write("build/compile_commands.json", json.dumps(located))
        result = self.rewrite("-p", "build")
        self.assertIn("src/other.cpp is not compiled as C", result.stderr)
        self.assertIn("Rewrote 3 calls", result.stdout)
        self.assert_clean(self.call(self.build_as_printed(result)))
        only = self.rewrite("--list", "-p", "build", "src/make.c")
        self.assertEqual(only.stdout, "inc/shared.h:2: malloc\n")
        self.assert_refused(self.call(MEMREWRITE, "-p", "build", "src/local.h"), "is not in")

    def test_disabled_source_needs_no_runtime(self):
        self.write("a.c", SMALL)
        self.rewrite("-i", "a.c")
        flags = self.rewrite("--cflags").stdout.split()
        self.succeed("gcc", "-std=c89", *STRICT, *flags, "-DMEMDEBUG_DISABLE", "-c", "a.c")
        self.assertEqual(self.runtime_calls("a.o"), set())

    def test_ckalloc_style(self):
        source = self.write(
            "a.c",
            """
            #include <stdlib.h>

            int main(void) { free(realloc(malloc(1), 2)); free(calloc(1, 1)); }
            """,
        )
        result = self.rewrite("-i", "--style", "ckalloc", "a.c")
        self.assertEqual(
            source.read_text().splitlines()[1:],
            [
                "#include <memdebug/ckalloc.h>",
                "int main(void) { ckfree(ckrealloc(ckalloc(1), 2)); ckfree(calloc(1, 1)); }",
            ],
        )
        self.assertIn("a.c:3: note: 'calloc' was left alone", result.stderr)
        self.assert_clean(self.call(self.build_as_printed(result, *STRICT)))
        self.succeed("gcc", *self.rewrite("--cflags").stdout.split(), "-DMEMDEBUG_DISABLE", "a.c")
        self.assert_clean(self.call("./a.out"))
        self.assertEqual(self.rewrite("--check", "--style", "ckalloc", "a.c").stdout, "")

    def test_progress_shows_on_a_terminal_only(self):
        arguments = self.project()
        self.assertEqual(self.rewrite("--list", *arguments).stderr, "")
        ours, theirs = pty.openpty()
        streams = {"capture_output": False, "stdout": subprocess.PIPE, "stderr": theirs}
        self.rewrite("--list", *arguments, **streams)
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal:
            self.assertIn(b"Parsed 1 of 2 files", terminal.read(4096))

    def test_every_libclang_gives_the_same_output_with_no_compiler_on_the_path(self):
        arguments = self.project()
        self.write("src/local.h", "#include <stdarg.h>\n#include <stddef.h>\nvoid *make(void);\n")
        self.write("c23.c", C23)
        self.write("generated.c", generate(seed=1))
        arguments = ["--all-checks", "c23.c", "generated.c", *arguments, "-std=gnu23"]
        expected = self.rewrite("--diff", *arguments)
        self.assertIn("nullptr : memdebug_malloc", expected.stdout)
        for library in ["", *Path("/usr/lib").glob("llvm-*/lib/libclang.so")]:
            settings = {"PATH": self.dir, "MEMREWRITE_LIBCLANG": library}
            result = self.rewrite("--diff", *arguments, env=settings)
            self.assertEqual((result.stdout, result.stderr), (expected.stdout, expected.stderr))


class BadInput(RewriterCase):
    def test_each_cause_is_named_and_the_good_file_is_kept(self):
        utf16 = SMALL.encode("utf-16")
        causes = {
            "header.c": ('#include "absent.h"\n' + SMALL, "'absent.h' file not found"),
            "syntax.c": (SMALL.replace("free(p);", "free(p) +;"), "syntax.c:6: error: expected"),
            "marked.c": (utf16, "marked.c is encoded in UTF-16"),
            "unmarked.c": (utf16[2:], "unmarked.c is encoded in UTF-16"),
            "other.cpp": (SMALL, "other.cpp is not C"),
            "crash.c": (TOO_DEEP, "libclang crashed on crash.c"),
            "brackets.c": (f"int x = {'(' * 520}1{')' * 520};\n", "exceeded maximum of 512"),
            "clash.c": ("void memdebug_free(void *);\n" + SMALL, "its own memdebug_free"),
        }
        before = {name: self.write(name, text).read_bytes() for name, (text, _) in causes.items()}
        good = self.write("good.c", SMALL)
        with open(self.dir / "huge.c", "wb") as huge:
            huge.truncate(257 << 20)
        result = self.call(MEMREWRITE, "-i", *causes, "absent.c", "huge.c", ".", "good.c")
        self.assert_refused(result, *(message for _, message in causes.values()))
        self.assert_refused(result, "absent.c: No such file", "256 MiB", "Is a directory")
        self.assertEqual({name: (self.dir / name).read_bytes() for name in causes}, before)
        self.assertIn("memdebug_malloc", good.read_text())

    def test_destinations(self):
        source = self.write("a.c", SMALL)
        before = source.read_bytes()
        self.assert_refused(self.call(MEMREWRITE, "-o", "a.c/x", "a.c"), "a.c/x", "Not a directory")
        self.assert_refused(self.call(MEMREWRITE, "-o", ".", "a.c"), "would overwrite the original")
        self.assertEqual(source.read_bytes(), before)

    def test_flags_and_databases(self):
        self.write("a.c", SMALL)
        self.write("broken/compile_commands.json", "[{")
        self.assert_refused(self.call(MEMREWRITE, "--frob", "a.c"), "unknown option '--frob'")
        self.assert_refused(self.call(MEMREWRITE, "a.c", "--", "-I"), "-I needs a value")
        self.assert_refused(self.call(MEMREWRITE, "a.c", "--", "-std=c42"), "-std=c42")
        self.assert_refused(self.call(MEMREWRITE, "-p", "."), "compile_commands.json: No such")
        self.assert_refused(self.call(MEMREWRITE, "-p", "broken"), "not a valid compilation")
        entry = {"directory": str(self.dir), "file": "a.cc", "command": "c++ -c a.cc"}
        self.write("cplusplus/compile_commands.json", json.dumps([entry]))
        self.assert_refused(self.call(MEMREWRITE, "--check", "-p", "cplusplus"), "lists no C")

    def test_a_missing_libclang_names_the_package(self):
        self.write("a.c", SMALL)
        missing = {"MEMREWRITE_LIBCLANG": self.dir / "libclang.so"}
        for arguments in (["a.c"], ["--cc", "gcc", "-c", "a.c"]):
            self.assert_refused(self.call(MEMREWRITE, *arguments, env=missing), "libclang-dev")
