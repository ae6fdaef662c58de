"""Code annotated for Valgrind gets our checks unedited, and our verdicts are Valgrind's."""

import re
import shutil

from scenarios import Scenarios
from support import INCLUDE, TESTS, errors_in

HEAP, MAPPING, STATIC, STACK = GROUNDS = range(4)

# The scenario, our kind and line, our words, and Memcheck's.
BUGS = (
    ("overrun", "heap-overflow", "dropped", "past the end of a 24-byte chunk", "Invalid write"),
    ("underrun", "heap-underflow", "destroyed", "start of a 32-byte chunk", "Invalid write"),
    ("copy_past_end", "heap-overflow", "copy", "strcpy writes 11 bytes", "Invalid write"),
    ("write_after_free", "use-after-free", "reused", "a freed 24-byte chunk", "Invalid write"),
    ("write_after_trim", "use-after-free", "destroyed", "a freed 24-byte chunk", "Invalid write"),
    ("double_free", "double-free", "dropped", "chunk freed twice", "Invalid free"),
    ("interior_free", "invalid-free", "dropped", "not the start of a live chunk", "Invalid free"),
    ("unknown_pool", "pool-misuse", "unknown", "does not exist", "Illegal memory pool address"),
    ("duplicate_pool", "pool-misuse", "duplicate", "exists already", "duplicate pool creation"),
    ("overlap", "pool-misuse", "overlap", "overlaps a 24-byte chunk", "overlaps with"),
    ("write_to_closed", "pool-misuse", "closed freed", "32-byte closed range", "Invalid write"),
    ("loose_overrun", "heap-overflow", "loose freed", "a 20-byte chunk", "Invalid write"),
    ("leak", "leak", "taken", "72 bytes leaked in 3 chunks", "are definitely lost"),
)


class Annotated(Scenarios):
    SOURCE = TESTS / "pools" / "annotated.c"
    REWRITER = ("--pools", "--level", "calls")
    FLAGS = ("-g", "-O1", "-Wall", "-Wextra", "-Werror")
    CORRECT = re.findall(r"^SCENARIO\((ok_\w+)\)", SOURCE.read_text(), re.MULTILINE)

    def test_bugs(self):
        for scenario, kind, marker, words, _ in BUGS:
            for ground in GROUNDS if kind != "leak" else (HEAP, MAPPING, STATIC):
                with self.subTest(scenario, ground=ground):
                    result = self.expect(f"{scenario} {ground}", kind, marker, words)
                    self.assertEqual(len(errors_in(result)), 1)

    def test_correct_allocators(self):
        scenarios = [(name, ground) for name in self.CORRECT for ground in GROUNDS]
        scenarios += [("wild_lengths", 0), ("unmapped_unseen", MAPPING), ("frame_has_ended", STACK)]
        for scenario in scenarios:
            for options in ("", "validate:quarantine=0"):
                with self.subTest(scenario, options=options):
                    self.assert_clean(self.play(*scenario, options=options))

    def test_validation_finds_damage_at_the_next_call(self):
        result = self.expect("overrun", "heap-overflow", "next call", options="validate")
        self.expect_note(result, "chunk #C1 was allocated here", "taken")
        self.expect_note(result, "the pool was created here", "created")
        self.expect_note(result, "last seen intact here", "taken")

    def test_watch_stops_at_the_write(self):
        cases = (("overrun", "C1+24", "overrun write"), ("write_after_free", "C1+9", "stale write"))
        for scenario, watch, marker in cases:
            error = errors_in(self.play(scenario, options=f"watch={watch}"))[0]
            if "overwritten" in error:
                self.skipTest("this machine has no hardware watchpoints")
            self.assertIn(f"{self.place(marker)}: error: write at offset", error)

    def test_without_valgrind_installed(self):
        """musl-gcc does not search /usr/include, so Valgrind's headers are out of its reach."""
        if not shutil.which("musl-gcc"):
            self.skipTest("musl-gcc is not installed")
        program = self.program(*self.FLAGS, cc="musl-gcc")
        self.assert_error(self.call(program, "overrun"), "heap-overflow", self.SOURCE, "dropped")
        self.assert_clean(self.call(program, "ok_reuse"))

    def test_headers_in_every_arrangement(self):
        body = "int main(void) { VALGRIND_MAKE_MEM_DEFINED(0, 0); return !RUNNING_ON_VALGRIND; }\n"
        arrangements = [("valgrind.h", "memcheck.h"), ("valgrind/memcheck.h",)]
        if shutil.which("valgrind"):
            arrangements += [("valgrind/helgrind.h", "valgrind/memcheck.h", "valgrind/callgrind.h")]
        for headers in arrangements:
            self.write("a.c", "".join(f"#include <{name}>\n" for name in headers) + body)
            for flags, status in (((), 0), (("-DNVALGRIND",), 1)):
                strict = ("-std=c89", "-Wall", "-Wextra", "-Wpedantic", "-Werror", *flags)
                program = self.build(*strict, "a.c", rewriter=self.REWRITER)
                self.assertEqual(self.call(program).returncode, status)
        compat = f"-I{INCLUDE}/memdebug/valgrind-compat"
        self.succeed("gcc", "-DMEMDEBUG_DISABLE", "-Wall", "-Werror", compat, self.SOURCE)

    def test_memcheck_agrees(self):
        if not shutil.which("valgrind"):
            self.skipTest("Valgrind is not installed")
        self.succeed("gcc", "-O1", self.SOURCE, "-o", "plain")
        memcheck = ("valgrind", "-q", "--leak-check=full", "--read-inline-info=no", "./plain")
        for scenario, *_, words in BUGS:
            with self.subTest(scenario):
                self.assertIn(words, self.call(*memcheck, scenario, MAPPING).stderr)
        for scenario in self.CORRECT:
            with self.subTest(scenario):
                self.assert_clean(self.call(*memcheck, scenario, MAPPING))
