"""Stacks are kept with no option: for a short run, for rare calls, and on any kind of stack."""

import re

from runtime.common import PROGRAMS, RuntimeCase
from support import errors_in, require


class StackCase(RuntimeCase):
    SOURCE = PROGRAMS / "unasked_stacks.c"

    def stacks(self, *scenario, **settings):
        """The frames under the notes on the allocation and the free, in a double free's report."""
        result = self.play(*scenario, **settings)
        self.assert_error(result, "double-free", self.SOURCE, "freed again")
        _, allocation, free = re.split(r".*note: .*(?:allocated|freed) here\n", result.stderr)
        return ["\n".join(re.findall(r"#\d+ .*", part)) for part in (allocation, free)]


class Budget(StackCase):
    def test_every_block_of_a_short_run(self):
        allocation, free = self.stacks("after_churn", 9999)
        self.assertIn(self.place("maker"), allocation)
        self.assertIn(self.place("dropper"), free)

    def test_busy_calls_of_a_long_run_only_when_asked(self):
        self.assertEqual(self.stacks("after_churn", 20000), ["", ""])
        allocation, _ = self.stacks("after_churn", 20000, options="stack=8")
        self.assertIn(self.place("maker"), allocation)

    def test_rare_calls_of_a_long_run(self):
        for stack in self.stacks("rare_lines_after_churn"):
            self.assertIn(self.place("rare caller"), stack)

    def test_switched_off(self):
        self.assertEqual(self.stacks("after_churn", 1, options="auto_stack=off"), ["", ""])

    def test_a_baseline_by_callers_holds_in_a_long_run(self):
        self.write("known", "leak at *:make < *:make_block < *:lose_known\n")
        options = "suppressions=known"
        self.assert_clean(self.play("lose_after_churn", options=options))
        result = self.play("lose_after_churn", 1, options=options)
        self.assertEqual((result.returncode, len(errors_in(result))), (23, 1))
        self.assertIn("lose_new", result.stderr)

    def test_checkpoints_are_not_split_by_caller(self):
        result = self.play("grow_from_two_callers")
        self.assertIn("48 bytes in 2 blocks", result.stderr)
        self.assertNotIn("#0", result.stderr)

    def test_a_clean_run_starts_no_symboliser(self):
        self.write("known", "leak:unasked_stacks.c\n")
        self.write("bin/addr2line", f"#!/bin/sh\n: > {self.dir}/started\n").chmod(0o755)
        settings = {"env": {"PATH": self.dir / "bin"}}
        self.assert_clean(
            self.play("lose_after_churn", 2, options="suppressions=known", **settings)
        )
        self.assertFalse((self.dir / "started").exists())
        self.play("lose_after_churn", 2, **settings)
        self.assertTrue((self.dir / "started").exists())


class Places(StackCase):
    FLAGS = ("-g", "-O2")
    CC = "gcc"

    def program(self):
        require(self.CC)
        return super().program(cc=self.CC)

    def test_large_frames(self):
        for scenario, least in (("deep_in_a_thread", 3), ("deep_in_the_first_thread", 9)):
            with self.subTest(scenario):
                allocation, _ = self.stacks(scenario)
                self.assertEqual(allocation.count(self.place("descent")), least)

    def test_signal_handlers(self):
        for own_stack in (0, 1):
            self.assertIn(self.place("in handler"), self.stacks("in_a_handler", own_stack)[0])

    def test_generated_code(self):
        self.assertIn(self.place("under generated code"), self.stacks("under_generated_code")[0])

    def test_a_table_that_leads_off_the_stack(self):
        self.assertIn(self.place("in coroutine"), self.stacks("on_a_mapped_stack")[0])

    def test_small_stacks(self):
        self.assert_clean(self.play("correct_on_a_small_array"))
        for size in (1536, 2048, 2560, 3072):
            with self.subTest(size):
                self.assert_clean(self.play("correct_on_a_small_block", size))

    def test_the_loader_is_not_waited_for(self):
        self.assert_clean(self.play("correct_while_the_loader_is_locked", timeout=60))


class WithoutTables(Places):
    FLAGS = ("-g", "-O0", "-fno-asynchronous-unwind-tables", "-fno-unwind-tables")


class Static(Places):
    FLAGS = ("-g", "-O2", "-static")


class Musl(Places):
    CC = "musl-gcc"
