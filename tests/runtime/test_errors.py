"""Each kind of damage and bad free is found, at every size of block."""

import platform

from runtime.common import ABORTED, PROGRAMS, SEGMENTATION_FAULT, RuntimeCase
from support import errors_in

# The smallest and largest slots, a span cut from a region, and a mapping of its own.
SIZES = (1, 16, 1000, 32700, 100000, 3000000)


class Misuse(RuntimeCase):
    SOURCE = PROGRAMS / "misuse.c"


class Guards(Misuse):
    def test_both_guards_at_free_and_realloc(self):
        for size in SIZES:
            with self.subTest(size):
                high = "high guard failed: 1 byte overwritten past the end of"
                result = self.expect(f"overrun {size}", "heap-overflow", "overrun free", high)
                self.assertIn(f" {size}-byte block", result.stderr)
                self.assertEqual(result.returncode, ABORTED)
                self.expect(
                    f"underrun {size}", "heap-underflow", "underrun free", "low guard failed"
                )
                self.expect(f"overrun_then_realloc {size}", "heap-overflow", "realloc")

    def test_at_exit(self):
        result = self.expect("overrun_then_exit", "heap-overflow", "kept allocation")
        self.assertIn("found at exit", result.stderr)

    def test_wider_guards(self):
        self.expect("far_overrun 100", "heap-underflow", "far free", options="guard=128")

    def test_one_long_write_is_one_error_of_the_block_that_it_came_from(self):
        result = self.play("long_overrun", options="on_error=continue")
        (error,) = errors_in(result)
        self.assertIn("high guard failed: at least 24 bytes", error)
        self.assertIn("block #1 was allocated", result.stderr)


class FreedBlocks(Misuse):
    def test_write_is_found_when_the_block_leaves_quarantine(self):
        for size in (24, 1000, 100000):
            result = self.expect(f"write_after_free {size}", "use-after-free", "churn")
            self.expect_note(result, "was allocated here", "stale allocation")
            self.expect_note(result, "it was freed here", "stale free")

    def test_write_to_a_huge_block_stops_at_once(self):
        self.expect("write_after_free 3000000", "use-after-free", "stale write")

    def test_double_free(self):
        for size in SIZES:
            result = self.expect(f"double_free {size}", "double-free", "second free", "freed twice")
            self.expect_note(result, "first freed here", "first free")
        self.expect("double_free", "double-free", "second free", options="quarantine=0")
        self.expect("realloc_after_free", "double-free", "freed realloc", "realloc of")

    def test_foreign_pointers(self):
        places = ("4 bytes inside", "on the stack", "static", "no allocator", "no allocator")
        for number, words in enumerate(places):
            result = self.expect(f"free_foreign {number}", "invalid-free", "foreign free", words)
        self.assertIn("never initialised", result.stderr)

    def test_going_on(self):
        for options, status in (("on_error=continue", 23), ("on_error=continue,exitcode=5", 5)):
            result = self.play("double_free", options=options)
            self.assertEqual((result.returncode, result.stdout), (status, "went on\n"))


class Crashes(Misuse):
    def test_pointer_made_of_fill_bytes(self):
        result = self.expect(
            "follow_freed_pointer", "use-after-free", "follow freed", "a freed block"
        )
        self.assertLess(result.returncode, 0)
        self.expect("follow_unset_pointer", "crash", "follow unset", "uninitialised")

    def test_other_crashes_look_as_they_always_did(self):
        result = self.play("follow_null")
        self.assertEqual((result.returncode, result.stderr), (SEGMENTATION_FAULT, ""))

    def test_correct_handler_of_the_program_runs(self):
        result = self.play("handle_own_crash")
        self.assert_clean(result)
        self.assertEqual(result.stdout, "recovered\n")


class Fences(Misuse):
    def test_stray_access_stops_at_the_instruction(self):
        cases = (
            ("read_past_end 32", "after", "heap-overflow", "read past"),
            ("read_past_end 3000000", "after", "heap-overflow", "read past"),
            ("read_past_end 5", "after:fence_align=1", "heap-overflow", "read past"),
            ("read_before_start", "before", "heap-underflow", "read before"),
            ("write_after_free", "after", "use-after-free", "stale write"),
            ("underrun 1", "after:fence_align=1", "heap-underflow", "underrun free"),
            ("overrun 10", "after", "heap-overflow", "overrun free"),
            ("overrun 10", "before", "heap-overflow", "overrun free"),
        )
        for scenario, fence, kind, marker in cases:
            with self.subTest(scenario=scenario, fence=fence):
                self.expect(scenario, kind, marker, options=f"fence={fence}")
                result = self.play_without(
                    "guard-regions", *scenario.split(), options=f"fence={fence}"
                )
                self.assert_error(result, kind, self.SOURCE, marker)

    def test_a_handler_of_the_program_runs_after_the_report(self):
        scenario = "stray_under_own_handler"
        result = self.expect(scenario, "heap-overflow", "handled stray", options="fence=after")
        self.assertEqual((result.returncode, result.stdout), (23, "recovered\n"))

    def test_going_on_past_a_fence(self):
        result = self.play("read_past_end", options="fence=after:on_error=continue")
        self.assertEqual((result.returncode, result.stdout, len(errors_in(result))), (23, "0\n", 1))

    def test_more_blocks_than_mappings(self):
        """Either every block gets its fence, or the runtime says so and guards take over."""
        for run in (
            self.play,
            lambda *words, **more: self.play_without("guard-regions", *words, **more),
        ):
            result = run("many_live_blocks", 70000, options="fence=after")
            degraded = "allows no more fences" in result.stderr
            self.assert_error(
                result, "heap-overflow", self.SOURCE, "last free" if degraded else "last write"
            )


class Watch(Misuse):
    CASES = (
        ("overrun", "1+10", "heap-overflow", "overrun write"),
        ("underrun", "1-1", "heap-underflow", "underrun write"),
        ("write_after_free", "1+8", "use-after-free", "stale write"),
    )

    def test_stops_at_the_write(self):
        for scenario, watch, kind, marker in self.CASES:
            self.expect(scenario, kind, marker, " at offset", options=f"watch={watch}")

    def test_falls_back_to_a_fence(self):
        for scenario, watch, kind, marker in self.CASES:
            for feature in ("watchpoints", "watchpoints-fatally"):
                result = self.play_without(feature, scenario, options=f"watch={watch}")
                self.assert_error(result, kind, self.SOURCE, marker)

    def test_a_masked_store_beside_the_byte_draws_nothing(self):
        self.assert_clean(self.play("harmless_stores", options="watch=1+10"))

    def test_goes_on_past_a_store_that_changes_nothing(self):
        result = self.play("harmless_stores", 1, options="watch=1+10")
        if platform.machine() != "x86_64" or "read at offset" in result.stderr:
            self.skipTest("this machine has no watchpoint that traps after the write")
        self.assert_error(result, "heap-overflow", self.SOURCE, "harmful store")

    def test_a_healthy_block_draws_nothing(self):
        self.assert_clean(self.play("read_before_start", options="watch=1+3"))
