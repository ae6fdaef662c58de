"""mtrace's log, beside glibc's and as glibc's mtrace script reads it."""

import re
import shutil

from compat.common import ABORTED, PROGRAMS, STATIC_RUNTIME, GlibcCase
from support import line_of, require

TRACE = {"MALLOC_TRACE": "log"}


class Mtrace(GlibcCase):
    def records(self):
        """The log without its places, and with each address replaced by its block's number."""
        numbers, records = {}, []
        for line in (self.dir / "log").read_text().splitlines():
            words = re.sub(r"^@ \S+ ", "", line).split()
            if words[1].startswith("0x"):
                if words[0] in "+>":
                    numbers[words[1]] = f"#{len(records)}"
                words[1] = numbers[words[1]]
            records.append(" ".join(words))
        return records

    def script(self, *program):
        require("mtrace")
        return self.call("mtrace", *program, "log")

    def test_the_records_are_those_of_glibc(self):
        scenarios = "trace every_call untrace allocate release"
        self.assert_clean(self.glibc(scenarios, env=TRACE))
        expected = self.records()
        self.assertEqual({record[0] for record in expected}, set("=+-<>!"))
        for build in (
            lambda: self.build(self.source),
            lambda: self.compile("-static", self.source, *STATIC_RUNTIME),
        ):
            (self.dir / "log").unlink()
            self.assert_clean(self.play(build(), scenarios, env=TRACE))
            self.assertEqual(self.records(), expected)

    def test_the_script_names_the_line_of_a_leak(self):
        line = line_of(self.source, "allocated")
        spaced = self.dir / "my sources"
        shutil.copytree(PROGRAMS, spaced)
        for name, build in {
            "rewritten": lambda: self.build(spaced / self.source.name),
            "by address": lambda: self.compile("-g", self.source, *STATIC_RUNTIME),
            "musl": lambda: self.compile("-g", self.source, *STATIC_RUNTIME, cc="musl-gcc"),
        }.items():
            with self.subTest(name):
                program = build()
                self.assert_clean(self.play(program, "trace every_call allocate", env=TRACE))
                result = self.script(program)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stdout, rf"Caller\n0x\w+ +0xa  at \S*mcheck\.c:{line}\n\Z")

    def test_correct_programs_have_no_leaks_though_they_print(self):
        program = self.build(self.source)
        self.assert_clean(self.play(program, "trace constants every_call", env=TRACE))
        self.assertEqual(self.script().stdout, "No memory leaks.\n")
        self.assert_clean(self.play(program, "constants trace every_call", env=TRACE))
        self.assertEqual(self.script().stdout, "No memory leaks.\n")

    def test_threads_keep_the_log_in_order(self):
        scenarios = "on correct_threads trace correct_threads untrace"
        self.assert_clean(self.play(self.build(self.source), scenarios, env=TRACE))
        self.assertGreaterEqual(len(self.records()), 4 * 300 * 4)
        self.assertEqual(self.script().stdout, "No memory leaks.\n")

    def test_a_crash_loses_nothing_and_a_second_start_is_ignored(self):
        result = self.play(self.build(self.source), "trace allocate trace crash", env=TRACE)
        self.assertEqual((result.returncode, self.records()), (ABORTED, ["= Start", "+ #1 0xa"]))

    def test_without_a_log_to_write(self):
        program = self.build(self.source)
        self.assert_clean(self.play(program, "untrace trace every_call untrace"))
        for name, words in [
            ("missing/log", "cannot write to 'missing/log'"),
            ("/dev/full", "space"),
        ]:
            result = self.play(program, "trace every_call untrace", env={"MALLOC_TRACE": name})
            self.assertEqual(result.returncode, 0)
            self.assertRegex(result.stderr, rf"\Amemdebug: .*{words}.*\n\Z")
