"""What reports say, and where they go."""

import os
import pty
import re
import shutil
from pathlib import Path

from runtime.common import PROGRAMS, RuntimeCase
from support import errors_in, line_of, read_records


class Wording(RuntimeCase):
    SOURCE = PROGRAMS / "misuse.c"

    def test_whole_report_under_validation(self):
        result = self.play("overrun", env={"MEM_VALIDATE": 1})
        text = re.sub(r"0x[0-9a-f]+", "ADDRESS", result.stderr.replace(f"{PROGRAMS}/", ""))
        text = re.sub(r" +/\* .* \*/|    #[1-9].*\n", "", text)
        lines = {
            n: line_of(self.SOURCE, f"overrun {n}") for n in ("allocation", "before", "next call")
        }
        allocation, before, found = lines.values()
        expected = [
            f"misuse.c:{found}: error: high guard failed: 1 byte overwritten past the end of a "
            "10-byte block [heap-overflow]",
            f"misuse.c:{allocation}: note: block #1 was allocated here",
            f"{allocation:5} |     char *block = malloc(size);",
            f"    #0 overrun at misuse.c:{allocation}",
            f"misuse.c:{before}: note: its guards were last seen intact here",
            f"misuse.c:{found}: note: the damage was found here; the write came earlier",
            f"{found:5} |     free(opaque(NULL));",
            f"    #0 overrun at misuse.c:{found}",
            "  offset   6  7  8  9 | 10 11 12",
            "  bytes   37 37 37 37 | 00 fd fd     (an intact guard byte is fd)",
            "                        ^^",
            "  the block is at ADDRESS",
            "help: one zero just past the end is often a string terminator; if so, allocate one "
            "more byte",
            f"help: to stop at the write, run: memdebug run --pinpoint -- {self.program()} overrun",
        ]
        self.assertEqual(text.splitlines(), expected)
        self.assertEqual(result.stdout, "before the error\n")

    def test_stripped_program_gives_the_same_lines(self):
        stripped = self.call(self.program("-O2", "-s"), "overrun")
        self.assertEqual(errors_in(stripped), errors_in(self.play("overrun")))
        self.expect_note(stripped, "was allocated here", "overrun allocation")

    def frames(self, result):
        return re.findall(r"^    #\d+ (?:(\w+) at )?(?:.*/)?(\S+)$", result.stderr, re.MULTILINE)

    def test_stacks(self):
        frames = self.frames(self.play("deep_double_free", options="stack=2"))
        expected = [
            ("drop_deep", "deep free"),
            ("deep_double_free", "deep second"),
            ("make_deep", "deep allocation"),
            ("deep_double_free", "deep maker"),
            ("drop_deep", "deep free"),
            ("deep_double_free", "deep first"),
        ]
        self.assertEqual(frames.pop(2)[0], "main")
        self.assertEqual(frames, [(name, self.place(marker)) for name, marker in expected])

    def test_stacks_with_the_other_tool_or_none(self):
        tool = shutil.which("llvm-symbolizer") or max(
            Path("/usr/lib").glob("llvm-*/bin/llvm-symbolizer"), default=None
        )
        (self.dir / "bin").mkdir()
        frames = self.frames(self.play("deep_double_free", env={"PATH": self.dir / "bin"}))
        self.assertEqual(frames[0], ("drop_deep", self.place("deep free")))
        self.assertRegex(frames[1][1], r"^program\+0x[0-9a-f]+$")
        if not tool:
            self.skipTest("llvm-symbolizer is not installed")
        (self.dir / "bin" / "llvm-symbolizer").symlink_to(tool)
        frames = self.frames(self.play("deep_double_free", env={"PATH": self.dir / "bin"}))
        self.assertEqual(frames[1], ("deep_double_free", self.place("deep second")))

    def on_a_terminal(self, **environment):
        reader, writer = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        self.play(
            "overrun",
            env={"TERM": "xterm", **environment},
            capture_output=False,
            stdout=writer,
            stderr=writer,
        )
        text = b""
        while b"--pinpoint" not in text:
            text += os.read(reader, 65536)
        return text

    def test_colour_only_on_a_terminal(self):
        self.assertIn(b"\033[1;31merror:", self.on_a_terminal())
        self.assertNotIn(b"\033", self.on_a_terminal(NO_COLOR=1))
        self.assertNotIn("\033", self.play("overrun").stderr)

    def test_log_and_findings_files(self):
        result = self.play("overrun", options="log=log.%p:report=findings")
        self.assertEqual(result.stderr, "")
        (finding,) = read_records(self.dir / "findings", "finding")
        self.assertIn(finding["message"], (self.dir / f"log.{finding['pid']}").read_text())
        self.assertEqual(finding["location"]["line"], line_of(self.SOURCE, "overrun free"))
        self.assertEqual(finding["pinpoint"], "watch=1+10")
        damage = {"offset": 6, "bytes": "3737373700fdfd", "expected": "........fdfdfd"}
        self.assertEqual(finding["damage"], damage)
        self.assertEqual(read_records(self.dir / "findings", "crash"), [])

    def test_crash_is_recorded(self):
        self.play("follow_null", options="report=findings")
        (crash,) = read_records(self.dir / "findings", "crash")
        self.assertEqual((crash["signal"], crash["address"]), ("SIGSEGV", "0x8"))
        self.assertEqual(crash["location"]["line"], line_of(self.SOURCE, "null write"))

    def test_unwritable_files_lose_no_report(self):
        result = self.expect(
            "overrun", "heap-overflow", "overrun free", options="log=no/log:report=no/file"
        )
        self.assertIn("cannot write to the log 'no/log': No such file", result.stderr)
        self.assertIn("cannot write to the findings file 'no/file'", result.stderr)

    def test_any_bytes_stay_text(self):
        name = os.fsdecode(b"caf\xe9 \x1b[2J.c")
        line = b"\xef\xbb\xbfint main(void) { char *p = malloc(1); free(p); free(p); }"
        line += b" // \x1b[2J \x93\xfa\r\n"
        self.write(name, line)
        program = self.build("-w", "-include", "stdlib.h", name)
        result = self.call(program, options="report=findings:tag=\033[1m", text=False)
        text = result.stderr.decode()
        self.assertIn("caf\\xe9 \\x1b[2J.c:1: error:", text)
        self.assertIn("    1 | int main(void) {", text)
        self.assertIn("// \\x1b[2J \\x93\\xfa\n", text)
        self.assertNotIn("\033", text)
        (finding,) = read_records(self.dir / "findings", "finding")
        self.assertEqual(finding["location"]["file"], "caf\\xe9 \033[2J.c")
