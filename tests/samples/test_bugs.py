"""Each one-bug sample draws the report that the samples' README promises."""

import re

from support import ROOT, Case

SAMPLES = ROOT / "samples"

# The code on the line that the first error names, and on the line that allocated the block.
LINES = {
    "names.c": ("copy[i] = name[i]", "malloc(length)"),
    "histogram.c": ("- 1]++", "calloc("),
    "scores.c": ("*first = 100", "realloc(table"),
    "request.c": ("free(request.path)", "strdup("),
    "trim.c": ("free(line)", "strdup("),
    "playlist.c": ("strdup(title)", None),
    "history.c": ("history->next++]", "calloc("),
}


def place(name, code):
    lines = (SAMPLES / "bugs" / name).read_text().splitlines()
    (number,) = (n for n, line in enumerate(lines, 1) if code in line)
    return re.escape(f"{name}:{number}")


class Bugs(Case):
    def test_reports(self):
        readme = (SAMPLES / "README.md").read_text()
        kinds = dict(re.findall(r"\(bugs/(\w+\.c)\).*`([a-z-]+)` \|$", readme, re.MULTILINE))
        self.assertEqual(set(kinds), {path.name for path in (SAMPLES / "bugs").glob("*.c")})
        for name, kind in kinds.items():
            with self.subTest(name):
                result = self.call(self.build(SAMPLES / "bugs" / name))
                self.assertNotEqual(result.returncode, 0)
                found, allocated = LINES[name]
                where = place(name, found) if found else ""
                self.assertRegex(result.stderr, rf"\A.*{where}: error: .* \[{kind}\]\n")
                if allocated:
                    self.assertRegex(result.stderr, rf"{place(name, allocated)}: note: .*allocated")

    def test_validation_brackets_the_write_to_the_ring(self):
        program = self.build(SAMPLES / "bugs" / "history.c", rewriter=("--level", "calls"))
        result = self.call(program, env={"MEM_VALIDATE": 1})
        self.assertRegex(result.stderr, rf"{place('history.c', 'free(message)')}: error: high")
        self.assertRegex(result.stderr, rf"{place('history.c', 'malloc(32)')}: note: .*intact")
