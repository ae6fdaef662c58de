"""Blocked signals, locked memory, a process title, and odd requests of the heap."""

import shlex
import shutil

from process import linkings
from process.programs import HERE
from support import MEMDEBUG, MEMREWRITE, Case, errors_in, read_records

OVERRUN = 2


class Unusual(linkings.Linked):
    SOURCE = HERE / "unusual.c"

    def test_fence_with_signals_blocked(self):
        for where in ("in_process", "in_thread", "by_libc"):
            with self.subTest(where):
                self.expect(f"blocked_{where}", "heap-overflow", "overrun", options="fence=after")

    def test_pinpoint_with_signals_blocked(self):
        result, _ = self.supervise("blocked_in_thread", flags=("--pinpoint",))
        self.assertIn(f"{self.place('overrun')}: error", result.stderr)

    def test_stacks_of_libcs_first_blocks(self):
        self.assert_clean(self.play("sized_frees", options="stack=8"))

    def test_checkpoint_with_signals_blocked(self):
        result = self.play("blocked_checkpoint", options="checkpoint_signal=USR1")
        self.assertIn(self.place("listed"), result.stderr)

    def test_masks_are_untouched_without_such_options(self):
        self.assert_clean(self.play("masks_are_kept"))

    def test_limit_on_locked_memory_does_not_count_ours(self):
        current, future = 1, 2
        for flags in (future, current | future):
            result = self.play("locked_within_limit", flags, env={"LIMIT": 8192})
            self.assertEqual((result.returncode, result.stdout), (0, "locked\n"))
            self.assertIn("mlockall was not obeyed", result.stderr)
        result = self.play("locked_within_limit", current | future, env={"LIMIT": 64})
        self.assertEqual((result.stdout, result.stderr), ("refused\n", ""))

    def test_system_call_that_meets_a_fence(self):
        self.assertRegex(errors_in(self.play("kernel_meets_fence"))[0], r"\[heap-overflow\]$")
        result, unchecked = self.supervise("kernel_meets_fence", options="fence=after")
        self.assertEqual(unchecked, ["fences"])
        self.assertIn("a system call failed with EFAULT", result.stderr)

    def suggested_command(self, program):
        self.call(program, "title", "0", "it's two", options="report=found:auto_stack=off")
        (finding,) = read_records(self.dir / "found", "finding")
        return shlex.split(finding["rerun"])[-4:]

    def test_suggested_command_outlives_a_title(self):
        words = [str(self.program()), "title", "0", "it's two"]
        self.assertEqual(self.suggested_command(self.program()), words)

    def test_suggested_command_is_libtools_script(self):
        self.write("tests/app", "#!/bin/sh\n")
        shutil.copy(self.program(), self.write("tests/.libs/lt-app", ""))
        self.assertEqual(self.suggested_command("tests/.libs/lt-app")[0], "tests/app")

    def test_impossible_requests_leave_the_quarantine_alone(self):
        result = self.expect("impossible", "double-free", "second free")
        self.expect_note(result, "freed here", "first free")

    def test_statistics_agree(self):
        result = self.play("statistics")
        self.assertEqual((result.returncode, result.stdout), (0, ""))

    def test_cancellation_waits(self):
        result = self.play("cancelled")
        self.assertEqual(result.returncode, 0, result.stdout)
        self.assertRegex(result.stderr, r"in use bytes += +\d+\n$")
        self.assertIn("[heap-overflow]", self.play("cancelled", OVERRUN).stderr)

    def test_sized_frees(self):
        self.assert_clean(self.play("sized_frees"))
        result = self.play("sized_frees", OVERRUN)
        self.assertRegex(errors_in(result)[0], r"24-byte block.*\[heap-overflow\]$")
        self.assertNotIn("at exit", result.stderr)


class Static(linkings.Static, Unusual):
    pass


class Musl(linkings.Musl, Unusual):
    pass


class StaticMusl(linkings.StaticMusl, Unusual):
    pass


class Dynamic(linkings.Linked):
    SOURCE = Unusual.SOURCE

    def test_fence_in_a_handler_that_blocks_everything(self):
        self.expect("blocked_in_handler", "heap-overflow", "in handler", options="fence=after")

    def test_system_call_that_meets_a_fence_before_perror(self):
        result = self.play("kernel_meets_fence", 2, options="fence=after")
        self.assertRegex(result.stderr, "failed with EFAULT.*\nuname: Bad address\n")

    def test_fences_in_locked_memory_give_way_to_guards(self):
        result = self.play("locked", OVERRUN, options="fence=after")
        self.assertEqual(result.stdout, "")
        self.assertRegex(errors_in(result)[0], r"\[heap-overflow\]$")
        by_guard = "high guard failed" in result.stderr
        self.assertEqual("some blocks have guards but no fence" in result.stderr, by_guard)

    def test_untouched_blocks_stay_small(self):
        self.assertLess(int(self.play("sparse").stdout), 160)


class NoRewrittenCode(Case):
    def run_linked(self, *compiler, body):
        self.write(
            "a.c", f"#include <stdlib.h>\n#include <unistd.h>\nint main(void) {{ {body}; }}\n"
        )
        self.succeed(*compiler, "-c", "a.c")
        return self.call(MEMDEBUG, "run", "--", self.build("a.o"))

    def test_plain_objects_are_no_clean_run(self):
        for body in ("free(malloc(1))", "_exit(0)"):
            result = self.run_linked("gcc", body=body)
            self.assertEqual(result.returncode, 2)
            self.assertIn("no rewritten code ran", result.stderr)

    def test_rewritten_objects_are(self):
        for body in ("free(malloc(1))", "return 0"):
            result = self.run_linked(MEMREWRITE, "--cc", "gcc", body=body)
            self.assertEqual(result.returncode, 0, result.stderr)
