"""Compiling the preprocessed text must mean what compiling the source means."""

import json
import os
import shlex

from rewriter.common import HELPER, SMALL, RewriterCase
from rewriter.pragma_programs import generate
from support import MEMREWRITE, require

COMPILERS = ("gcc", "clang")
FLAGS = ("-O0", "-O2 -g3", "-O1 -std=c11", "-fpack-struct=2 -fshort-enums -fms-extensions")
OPENMP = {"gcc": "-fopenmp", "clang": "-fopenmp-simd"}


class SameMeaning(RewriterCase):
    def setUp(self):
        super().setUp()
        require("clang")

    def test_generated_programs_print_the_same_sizes_offsets_and_values(self):
        for seed in range(int(os.environ.get("MEMDEBUG_TEST_SEEDS", "4"))):
            for cc, openmp in OPENMP.items():
                with self.subTest(seed=seed, cc=cc):
                    self.write("a.c", generate(seed, cc))
                    flags = ["-w", openmp, *shlex.split(FLAGS[seed % len(FLAGS)]), "a.c"]
                    expected = self.plain_output(*flags, cc=cc)
                    self.assertNotIn("warning", self.launch(cc, *flags).stderr)
                    result = self.call("./a.out")
                    self.assert_clean(result)
                    self.assertEqual(result.stdout, expected)

    def assert_plain_with_a_word(self, cc, flags, text, cause):
        self.write("a.c", f"{text}\n{HELPER}")
        self.succeed(cc, *flags, "-c", "a.c", "-o", "plain.o")
        said = self.launch(cc, *flags, "-c", "a.c").stderr
        self.assertRegex(said, rf"a\.c: .*{cause}.*, so it is compiled without rewriting\n$")
        self.assertTrue((self.dir / "a.o").read_bytes() == (self.dir / "plain.o").read_bytes())

    def test_what_cannot_be_carried_over_is_compiled_plain(self):
        packed = "\n#pragma pack(N)\nstruct { char a; long b; } both;\n#pragma pack()"
        popped = '#define N 1\n#pragma push_macro("N")\n#undef N\n_Pragma("pop_macro(\\"N\\")")'
        optimised = '#pragma GCC optimize("O2")\n#ifdef __OPTIMIZE__\nint fast;\n#endif'
        for cc, flags, text, cause in (
            ("clang", "", popped + packed, "pop_macro"),
            (
                "clang",
                "",
                "#define A1 1\n#define J(a, b) a##b\n#define N J(A, 1)" + packed,
                "pastes",
            ),
            ("clang", "", "#define N __LINE__" + packed, "__LINE__"),
            ("clang", "", "int column = __builtin_COLUMN();", "__builtin_COLUMN"),
            ("clang", "-fprofile-instr-generate -fcoverage-mapping", "", "-fcoverage-mapping"),
            ("clang", "-Xpreprocessor -fopenmp", "", "-Xpreprocessor"),
            ("clang", "-U__linux__", "", "not Linux"),
            ("gcc", "-Wp,-fpack-struct", "", "-Wp,-fpack-struct"),
            ("gcc", "", optimised, "__OPTIMIZE__"),
        ):
            with self.subTest(cause):
                self.assert_plain_with_a_word(cc, flags.split(), text, cause)

    def test_a_source_that_is_preprocessed_already(self):
        self.write("a.c", "#undef linux\nint linux;\n" + HELPER)
        for cc in COMPILERS:
            self.succeed(cc, "-E", "a.c", "-o", "b.i")
            if cc == "clang":  # whose plain build would expand the name again
                self.write("b.i", (self.dir / "b.i").read_text().replace("int linux;", ""))
            self.assert_clean(self.launch(cc, "-c", "b.i"))
            self.assertIn("malloc", self.runtime_calls("b.o"))

    def test_the_assembler_searches_the_include_path(self):
        self.write("data/blob", "<found>")
        self.write("a.c", '__asm__(".data; .incbin \\"blob\\"; .text");\n' + HELPER)
        for cc in COMPILERS:
            self.assert_clean(self.launch(cc, "-Idata", "-c", "a.c"))
            self.assertEqual((self.dir / "a.o").read_bytes().count(b"<found>"), 1)


class FlagsThatSeeTheCommand(RewriterCase):
    def setUp(self):
        super().setUp()
        require("clang")
        self.write("a.c", SMALL)

    def test_a_profile_from_either_build_is_used(self):
        for launcher in ([], [MEMREWRITE, "--cc"]):
            self.succeed(*launcher, "gcc", "-O2", "-fprofile-generate", "-c", "a.c")
            self.succeed(*launcher, "gcc", "-fprofile-generate", "a.o")
            (self.dir / "a.gcda").unlink(missing_ok=True)
            self.succeed("./a.out")
            flags = ("-O2", "-Werror", "-fprofile-use", "-fdump-ipa-profile=dump", "-c", "a.c")
            self.assert_clean(self.launch("gcc", *flags))
            self.assertIn("malloc", self.runtime_calls("a.o"))
        self.assertRegex((self.dir / "dump").read_text(), r"Read edge from \d+ to \d+, count:1")

    def test_the_compilation_database_names_the_source(self):
        self.launch("clang", "-MJ", "entry", "-c", "a.c")
        entry = json.loads((self.dir / "entry").read_text().rstrip(",\n"))
        self.assertEqual(entry["file"], "a.c")
        self.assertIn("malloc", self.runtime_calls("a.o"))

    def test_serialised_diagnostics_are_the_plain_builds(self):
        self.write("a.c", "#warning careful\n" + HELPER)
        self.succeed("clang", "--serialize-diagnostics", "plain", "-c", "a.c")
        self.launch("clang", "--serialize-diagnostics", "launched", "-c", "a.c")
        self.assertIn(b"careful", (self.dir / "launched").read_bytes())
        self.assertEqual((self.dir / "launched").read_bytes(), (self.dir / "plain").read_bytes())

    def test_recorded_switches_are_the_plain_builds(self):
        for cc in COMPILERS:
            command = (
                cc,
                "-g",
                "-O1",
                "-frecord-gcc-switches",
                "-grecord-gcc-switches",
                "-c",
                "a.c",
            )
            objects, records = [], []
            for launcher in ([], [MEMREWRITE, "--cc"], [MEMREWRITE, "--cc"]):
                self.succeed(*launcher, *command)
                objects.append((self.dir / "a.o").read_bytes())
                records.append(self.succeed("readelf", "-p", ".GCC.command.line", "a.o").stdout)
            self.assertEqual(records[1], records[0])
            self.assertTrue(objects[1] == objects[2] != objects[0])

    def test_flags_whose_value_is_the_next_word(self):
        shared = "-shared -fPIC -z now"
        # GCC 14 has dropped these two.
        if self.call("gcc", "-h", "name", "-R", "/tmp", "a.c").returncode == 0:
            shared += " -h name -R /tmp"
        for flags in ("--std c11", "--entry _start -Tbss 0x900000 -no-pie", shared):
            self.assert_clean(self.launch("gcc", *flags.split(), "a.c"))
            self.assertEqual((self.dir / "a.out").read_bytes().count(b"a.c\0main\0char\0"), 1)
