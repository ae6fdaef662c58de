"""The leak search knows each thread's stack, stops threads without harm, and skips unused pages."""

import os
import re
import unittest

from process.programs import HERE, LAUNCHER, ProgramCase, prepare
from support import errors_in, require

STACKS = HERE / "correct" / "stacks.c"
ROOTS = HERE / "correct" / "roots.c"
UNCHECKED = r"\Amemdebug: leaks were not checked, because [^\n]*\n\Z"


class Search:
    """The tests. Each class below runs them with one C library."""

    @classmethod
    def setUpClass(cls):
        require(cls.compiler[0])
        super().setUpClass()
        cls.hindered = cls.compile("hindered", "gcc", HERE / "hindered.c")
        cls.stacks = cls.build_once(STACKS, "-DNO_COROUTINES")

    @classmethod
    def build_once(cls, source, *flags):
        return cls.compile(source.stem + "".join(flags), *LAUNCHER, *cls.compiler, *flags, source)

    def test_dead_frames_hide_no_leak(self):
        program = self.build_once(HERE / "dead_frames.c")
        for scenario in prepare(program).split():
            for prefix in ((), (self.hindered, "ptrace")):
                with self.subTest(scenario, prefix=prefix):
                    result = self.call(*prefix, program, scenario)
                    self.assertEqual(len(errors_in(result)), 1, result.stderr)
                    self.assertIn("77 bytes leaked in 1 block", result.stderr)

    def test_without_ptrace_a_thread_is_signalled_only_if_that_is_safe(self):
        for scenario in prepare(self.stacks).split():
            with self.subTest(scenario):
                result = self.call(self.hindered, "ptrace", self.stacks, scenario, 1)
                if scenario.startswith("ptrace_for_"):
                    self.assertRegex(result.stderr, UNCHECKED)
                    self.assertEqual(result.returncode, 0)
                else:
                    self.assert_only_the_planted_leak(result)

    def under_gdb(self, scenario):
        result = self.call("gdb", "-nx", "-batch", "-ex", "run", "--args", self.stacks, scenario, 1)
        self.assertNotIn("received signal", result.stdout)
        self.assertRegex(result.stdout, r"exited (normally|with code 027)")
        return result

    def test_gdb_is_not_stopped(self):
        require("gdb")
        self.assertIn("1234 bytes leaked", self.under_gdb("thread_that_never_allocates").stderr)
        self.assertRegex(self.under_gdb("thread_in_sigwait").stderr, self.with_sigwait_under_gdb)


class Glibc(Search, ProgramCase):
    compiler = ("gcc",)
    with_sigwait_under_gdb = "1234 bytes leaked"

    def test_without_ptrace_a_coroutine_is_left_alone(self):
        scenario = "ptrace_for_thread_on_a_tiny_coroutine_stack"
        result = self.call(self.hindered, "ptrace", self.build_once(STACKS), scenario)
        self.assertRegex(result.stderr, UNCHECKED)
        self.assertEqual(result.returncode, 0)

    def test_blocks_allocated_after_the_search_are_no_leaks(self):
        program = self.build_once(HERE / "correct" / "lifetime.c")
        # Matching a caller starts a tool, which gives the other threads time to run.
        self.write("known", "leak at other.c:f < other.c:g\n")
        scenario = "threads_still_allocating_at_exit"
        result = self.call(program, scenario, 1, options="suppressions=known")
        self.assert_only_the_planted_leak(result)

    def test_each_way_of_finding_used_pages(self):
        program = self.build_once(ROOTS)
        scenarios = [name for name in prepare(program).split() if re.search("mapping|page", name)]
        self.assertIn("sparse_mapping", scenarios)
        for calls in ("ioctl", "ioctl,mincore"):
            for scenario in scenarios:
                with self.subTest(scenario, calls=calls):
                    result = self.call(self.hindered, calls, program, scenario, 1)
                    self.assert_only_the_planted_leak(result)

    def test_a_reservation_costs_a_few_system_calls(self):
        require("strace")
        program = self.build_once(ROOTS)
        counts = {}
        for scenario in ("anonymous_mappings", "vast_reservations"):
            self.succeed("strace", "-o", scenario, program, scenario)
            counts[scenario] = (self.dir / scenario).read_text().splitlines()
        if any(re.search(r"0x66, 0x10|PAGEMAP_SCAN", line) and "= -1" in line
               for line in counts["vast_reservations"]):  # fmt: skip
            self.skipTest("the kernel has no PAGEMAP_SCAN")
        # A touched page may bring a huge one with it, which is 512 more.
        self.assertLess(len(counts["vast_reservations"]), len(counts["anonymous_mappings"]) + 3000)


class Confined(ProgramCase):
    """The program confines itself while another thread holds a block, and then loses one."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.program = cls.compile("confined", *LAUNCHER, "gcc", HERE / "confined_search.c")

    @unittest.skipUnless(os.geteuid() == 0, "needs root")
    def test_after_chroot_and_after_a_change_of_user(self):
        for scenario in ("change_root", "change_user"):
            with self.subTest(scenario):
                self.assert_only_the_planted_leak(self.call(self.program, scenario, 1))

    def test_a_filter_that_forbids_a_call_with_a_fallback(self):
        for call in [
            "ptrace",
            "clone",
            "wait4",
            "prctl",
            "ioctl",
            "mincore",
            "pread64",
            "futex",
            "mmap",
        ]:
            with self.subTest(call):
                self.assert_only_the_planted_leak(self.call(self.program, "forbid_" + call, 1))

    def test_a_filter_that_forbids_a_call_without_one(self):
        for call in (
            "openat",
            "getdents64",
            "mprotect",
            "rt_sigaction",
            "rt_sigprocmask",
            "rt_sigreturn",
            "rt_tgsigqueueinfo",
        ):
            with self.subTest(call):
                result = self.call(self.program, "forbid_" + call, 1)
                self.assertRegex(result.stderr, UNCHECKED)
                self.assertEqual(result.returncode, 0)


class StaticGlibc(Search, ProgramCase):
    compiler = ("gcc", "-static")
    with_sigwait_under_gdb = "not checked, because .* would stop the debugger"


class Musl(Search, ProgramCase):
    compiler = ("musl-gcc",)
    with_sigwait_under_gdb = StaticGlibc.with_sigwait_under_gdb


class StaticMusl(Musl):
    compiler = ("musl-gcc", "-static")
