"""Property: every form of access works as it does plain, and is stopped at its line if wrong."""

import os
import re

from accesses.expressions import generate
from support import MEMREWRITE, Case, require

SEEDS = int(os.environ.get("MEMDEBUG_TEST_SEEDS", "1"))
KINDS = {"freed": "use-after-free", "short": "heap-overflow"}


class CorrectOrPlanted(Case):
    def try_forms(self, cc, *flags):
        require(cc)
        for seed in range(SEEDS):
            program = generate(f"{seed} {cc} {flags}")
            self.write("a.c", program.text)
            self.succeed(cc, "-w", *flags, "a.c", "-o", "plain")
            self.assert_clean(
                self.call(MEMREWRITE, "--cc", cc, "-w", *flags, "a.c", "-o", "checked")
            )
            result = self.call("./checked", "whole")
            self.assert_clean(result)
            self.assertEqual(result.stdout, self.succeed("./plain", "whole").stdout)
            for state, kind in KINDS.items():
                self.compare(
                    program,
                    kind,
                    self.call("./checked", state, options="on_error=continue", env={"PATH": ""}),
                )

    def compare(self, program, kind, result):
        pattern = rf"^a\.c:(\d+): error: .*?\b(read|write)s? (?:of )?\d+ bytes? at .*\[{kind}\]$"
        found = {int(line): use for line, use in re.findall(pattern, result.stderr, re.MULTILINE)}
        lines = program.text.splitlines()
        wrong = set(found.items()) ^ set(program.accesses.items())
        self.assertEqual([f"{use}: {lines[line - 1]}" for line, use in sorted(wrong)], [])

    def test_gcc_unoptimised(self):
        self.try_forms("gcc", "-O0")

    def test_gcc_optimised(self):
        self.try_forms("gcc", "-O2")

    def test_gcc_with_link_time_optimisation(self):
        self.try_forms("gcc", "-O3", "-flto", "-std=gnu89", "-fPIC")

    def test_gcc_without_assembly(self):
        self.try_forms("gcc", "-O2", "-DMEMDEBUG_NO_ASSEMBLY", "-std=c2x")

    def test_clang_unoptimised(self):
        self.try_forms("clang", "-O0")

    def test_clang_optimised(self):
        self.try_forms("clang", "-O2")

    def test_clang_without_assembly(self):
        self.try_forms("clang", "-O2", "-DMEMDEBUG_NO_ASSEMBLY")
