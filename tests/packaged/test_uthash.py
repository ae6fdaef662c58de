"""uthash's example programs, which allocate inside macros. Many never free their tables."""

import re

from packaged.pairs import PairCase
from support import TESTS, read_records

WRAP = "-Wl," + ",".join(
    f"--wrap={name}" for name in ("malloc", "calloc", "realloc", "strdup", "free")
)


class Examples(PairCase):
    def setUp(self):
        super().setUp()
        self.copy_examples("uthash-dev")

    def reported_blocks(self, leaks, expected_output):
        """Runs the validating build, which may report only leaks, and counts their blocks."""
        report = self.write("findings.jsonl", "")
        result = self.call("./checked", options=f"leaks={leaks}:report={report}")
        self.assertEqual(result.stdout, expected_output)
        findings = read_records(report, "finding")
        self.assertLessEqual({finding["kind"] for finding in findings}, {"leak"}, result.stderr)
        self.assertEqual(result.returncode, 23 if findings else 0, result.stderr)
        return sum(finding["blocks"] for finding in findings)

    def test_same_output_and_only_true_leaks(self):
        # The package leaves out the word lists that some examples read.
        for name in ("test11.dat", "test14.dat", "test65.dat"):
            self.write(name, "".join(f"name{n * 37 % 60}\n" for n in range(60)))
        self.succeed("gcc", "-c", TESTS / "packaged" / "count_blocks.c")
        sources = sorted(path.name for path in self.dir.glob("test*.c"))
        self.assertGreater(len(sources), 80)
        for source in sources:
            with self.subTest(source):
                self.succeed("gcc", source, "count_blocks.o", WRAP, "-o", "plain")
                self.build(source, rewriter=["--validate"], output="checked")
                plain = self.succeed("./plain")
                unfreed = int(plain.stderr.split()[-1])
                self.assertEqual(self.reported_blocks("all", plain.stdout), unfreed)
                self.assertLessEqual(self.reported_blocks("lost", plain.stdout), unfreed)

    def test_planted_overrun(self):
        source = self.dir / "test1.c"
        text = re.sub(r"(?<=malloc)(\(.*;)", r"\1 /* allocated */", source.read_text())
        text = text.replace("user->id = i;", "((char *)user)[sizeof *user] = 0; user->id = i;")
        text = text.replace("user->id = i;", "user->id = i; /* written */")
        source.write_text(re.sub(r"(HASH_ADD_INT.*)", r"\1 /* next call */", text))
        self.assert_error(self.call(self.build(source)), "heap-overflow", source, "written")

        result = self.call(self.build(source, rewriter=["--level", "calls", "--validate"]))
        self.assert_error(result, "heap-overflow", source, "next call")
        self.assertIn("high guard failed: 1 byte overwritten", result.stderr)
        self.assert_note(result, "allocated here", source, "allocated")
        self.assert_note(result, "intact", source, "allocated")
