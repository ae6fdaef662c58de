"""Every row of the table of C library functions, with a correct call and with faulty ones."""

import re

from runtime.common import PROGRAMS
from runtime.library_rows import CALLS, ONLY_IF
from support import ROOT, Case, require

CASES = [(name, call.replace("NAME", name)) for names, call in CALLS for name in names.split()]

BLOCKS = {
    "S": "{0}, sizeof({0})",
    "C": "{0}, sizeof({0}) - sizeof *({0})",
    "N": "NULL, {0}",
    "T": "NULL, sizeof({0})",
    "I": "&{0}, sizeof({0})",
}


def setting(number, kind, text):
    first, _, rest = text.partition(", ")
    if kind == "X":
        pointer, _, release = text.rpartition(", ")
        return f"{pointer}; if (faulty == {number}) {release}(operand[{number}])"
    content = f"&({first}){{{rest}}}, sizeof({first})" if kind == "V" else BLOCKS[kind].format(text)
    return f"block({number}, {content})"


def translate(index, call):
    """One line of C that defines the row's function, and the kinds of its operands."""
    kinds, settings = [], []
    while mark := re.search(r"\b([SCNTVIX])\{([^{}]*)\}", call):
        number = len(kinds)
        kinds.append(mark[1])
        settings.append(f"operand[{number}] = {setting(number, *mark.groups())};")
        call = f"{call[: mark.start()]}operand[{number}]{call[mark.end() :]}"
    call, _, extra = call.partition(" with ")
    text = (
        f"static void call{index}(int last, ...) {{ va_list list; va_start(list, last); {call}; }} "
        f"static void row{index}(void) {{ {' '.join(settings)} call{index}(0, {extra or 0}); }}"
    )
    return text, kinds


def program_text():
    """Row N is on line N + 1 of rows.c."""
    lines, rows = ['#include "library_rows.h"'], []
    for index, (name, call) in enumerate(CASES):
        text, kinds = translate(index, call)
        condition = f"#if {ONLY_IF.get(name, 1)}"
        lines += [condition, f"#line {index + 1}", text, "#endif"]
        rows += [condition, f"{{row{index}, {len(kinds)}}},", "#else", "{0},", "#endif"]
    main = f"int main(int count, char **words) {{ return run_all(rows, {len(CASES)}, count > 1); }}"
    return "\n".join([*lines, "static const struct row rows[] = {", *rows, "};", main, ""])


class Rows(Case):
    def check(self, cc, *flags):
        require(cc)
        self.write("rows.c", program_text())
        self.write("input", "1234\n6789\n")
        (self.dir / "link").symlink_to("input")
        flags = ("-w", *flags, "-I", PROGRAMS, "rows.c", "-pthread", "-lm", "-ldl")
        program = self.build(*flags, cc=cc)
        # With no addr2line to be found, a thousand reports take little time.
        env = {"LC_ALL": "C", "PATH": self.dir}
        result = self.succeed(program, "faults", options="leaks=off", env=env)
        runs = re.findall(r"^@ (\d+) (-?\d+)\n(.*?)^= (\d+)$", result.stderr, re.M | re.S)
        self.assertGreater(len(runs), 2 * len(CASES))
        wrong = []
        for index, operand, output, status in runs:
            name, call = CASES[int(index)]
            if operand == "-1":
                right = status == "0" and "error:" not in output
            else:
                freed = translate(0, call)[1][int(operand)] == "X"
                kind = "use-after-free" if freed else "heap-overflow"
                expected = rf"rows\.c:{int(index) + 1}: error: {name} (reads|writes) .*\[{kind}\]"
                right = status != "0" and re.match(expected, output)
            if not right:
                wrong.append(f"{call}: operand {operand}: status {status}: {output[:200]}")
        self.assertFalse(wrong, "\n".join(wrong))

    def test_gcc(self):
        self.check("gcc", "-O0")

    def test_gcc_fortified(self):
        self.check(
            "gcc", "-O1", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=2", "-D_FILE_OFFSET_BITS=64"
        )

    def test_clang_fortified(self):
        self.check("clang", "-O1", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=2")

    def test_musl(self):
        self.check("musl-gcc", "-static")

    def test_every_function_with_checks_has_a_call(self):
        table = (ROOT / "rewriter" / "core" / "behaviours.c").read_text()
        rows = re.findall(r'\{((?:"[\w ]+"\s*)+),\s*REACH_\w+,\s*"(.)', table)
        checked = [
            name for names, start in rows if start != '"' for name in re.findall(r"\w+", names)
        ]
        self.assertEqual(sorted(checked), sorted({name for name, _ in CASES}))
