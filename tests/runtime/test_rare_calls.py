"""What a rare call frees stays in quarantine long after the busy calls' blocks have been reused."""

from runtime.common import PROGRAMS, RuntimeCase

# The smallest and largest slots, spans cut from a region, and a mapping of its own.
SIZES = (1, 1000, 32000, 100000, 900000, 3000000)


class RareCalls(RuntimeCase):
    SOURCE = PROGRAMS / "rare_calls.c"

    def expect_old_block(self, scenario, kind="use-after-free", marker="copied", **settings):
        result = self.expect(scenario, kind, marker, **settings)
        self.expect_note(result, "was allocated here", "allocated")
        self.expect_note(result, "freed here", "freed")

    def test_after_a_gigabyte(self):
        for size in (200, 20000, 500000, 8000000):
            with self.subTest(size):
                self.expect_old_block(f"copy_after_a_gigabyte {size}")

    def test_double_free(self):
        for size in SIZES[1:]:
            with self.subTest(size):
                self.expect_old_block(f"free_again_later {size}", "double-free", "freed again")

    def test_a_write_is_found_at_exit_or_faults_if_the_block_is_large(self):
        for size in SIZES:
            with self.subTest(size):
                result = self.play("write_later", size)
                self.assertIn("[use-after-free]", result.stderr)
                self.expect_note(result, "freed here", "freed")
                self.assertEqual(self.place("written") + ": error" in result.stderr, size > 32000)

    def test_with_other_checks(self):
        for options in ("validate:validate_every=50", "fence=after", "auto_stack=off", "stack=4"):
            with self.subTest(options):
                self.expect_old_block("copy_later 100000", options=options)

    def test_rare_calls_that_free_much_give_way(self):
        self.expect_old_block("copy_after_other_rare_calls")

    def test_a_block_is_checked_as_it_is_let_go(self):
        result = self.play("write_before_it_is_let_go", 30000)
        self.assertRegex(result.stderr, r"rare_calls.c:\d+: error: .* 30000-byte.*use-after-free")
        self.assertIn("the damage was found here", result.stderr)

    def test_a_call_that_is_made_now_and_then_stays_rare(self):
        self.expect_old_block("copy_after_years")

    def test_limited_address_space_is_left_to_the_program(self):
        limited = ("sh", "-c", 'ulimit -v 131072 && exec "$@"', "sh", self.program())
        self.assert_clean(self.call(*limited, "correct_mapping_after_rare_calls", 80))

    def test_threads(self):
        self.expect_old_block("copy_after_its_thread_ended")
        self.assert_clean(self.play("rare_calls_in_threads"))

    def test_without_guard_regions(self):
        result = self.play_without("guard-regions", "write_later", 100000)
        self.assert_error(result, "use-after-free", self.SOURCE, "written")

    def test_large_blocks_that_cannot_be_sealed_are_not_kept(self):
        result = self.play("peak_where_nothing_can_be_sealed")
        self.assert_clean(result)
        self.assertLess(int(result.stdout), 20 * 1024)

    def test_a_rare_caller_of_a_busy_wrapper(self):
        declared = ("--wrapper", "xmalloc", "--wrapper", "xfree")
        for level, rewriter in (("-O0", ()), ("-O2", ()), ("-O0", declared)):
            with self.subTest(level, rewriter=rewriter):
                program = self.program("-g", level, rewriter=rewriter)
                result = self.call(program, "copy_after_wrappers")
                self.assert_error(result, "use-after-free", self.SOURCE, "copied")
                for marker in ("wrapper allocated", "wrapper freed"):
                    self.assertRegex(
                        result.stderr, rf"#\d copy_after_wrappers at .*{self.place(marker)}"
                    )

    def test_no_quarantine_means_none(self):
        self.assertEqual(self.play("memory_is_reused").returncode, 1)
        self.assert_clean(self.play("memory_is_reused", options="quarantine=0"))

    def test_memory_stays_bounded(self):
        for size in (20000, 200000):
            with self.subTest(size):
                program = (self.program(), "print_peak_memory", size)
                kept, none = (
                    int(self.succeed(*program, options=f"auto_stack=off:quarantine={bytes}").stdout)
                    for bytes in ("256k", "0")
                )
                self.assertLess(kept - none, 3 * 1024)
