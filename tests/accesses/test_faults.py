"""What a wrong read or write is reported as, and what is left alone."""

import platform
import re
import signal
import unittest

from scenarios import Scenarios
from support import TESTS, errors_in, require

X86_64 = platform.machine() == "x86_64"


class Optimised(Scenarios):
    SOURCE = TESTS / "accesses" / "faults.c"
    FLAGS = ("-O2",)
    REWRITER = ()
    CC = "gcc"

    def program(self):
        require(self.CC)
        return super().program(cc=self.CC)

    def test_report_gives_line_expression_size_and_place(self):
        words = "counts[parameter] reads 4 bytes at offset 40, past the end of a 40-byte block"
        result = self.expect("read_past_end 10", "heap-overflow", "read past end", words)
        self.assertEqual(result.returncode, -signal.SIGABRT)
        self.assertRegex(result.stderr, r"#0 read_past_end at .*\n +#1 .*main")
        words = "reads 4 bytes at offset -4, before the start of a 40-byte block"
        self.expect("read_past_end -1", "heap-underflow", "read past end", words)
        self.expect("read_past_end 100", "heap-overflow", "read past end", "at offset 400, past")
        self.assert_clean(self.play("read_past_end", 9))

    def test_what_a_macro_made_is_not_quoted(self):
        words = "error: read of 4 bytes at offset 8 in a freed 24-byte block"
        self.expect("through_macro", "use-after-free", "through macro", words)

    def test_other_forms(self):
        self.expect("call_through_member", "use-after-free", "call through member", "node->call")
        self.expect("straddle_start", "heap-underflow", "straddle start", "4 bytes at offset -2")
        self.expect("straddle_end", "heap-overflow", "straddle end", "4 bytes at offset 7")
        self.expect(
            "structure_straddles_start", "heap-underflow", "structure straddles", "16 bytes"
        )
        self.expect("right_side_frees", "use-after-free", "right side frees", "writes 4 bytes")

    def test_a_check_is_repeated_when_anything_may_have_changed(self):
        source = self.SOURCE.with_name("repeats.c")
        program = self.build(*self.FLAGS, source, cc=self.CC)
        result = self.call(program, options="on_error=continue", env={"PATH": ""})
        lines = enumerate(source.read_text().splitlines(), 1)
        wrong = [number for number, line in lines if "/* wrong */" in line]
        found = re.findall(
            r"repeats\.c:(\d+): error: .* (?:reads|writes|of) \d+ bytes? at", result.stderr
        )
        self.assertEqual(list(map(int, found)), wrong)

    def test_long_after_free(self):
        for size in (100, 20000, 3000000) if self.has_assembly() else (100, 20000):
            self.expect(f"long_after_free {size}", "use-after-free", "long after", "read")

    def test_other_fills_and_fences(self):
        self.expect("through_macro", "use-after-free", "through macro", env={"MALLOC_PERTURB_": 7})
        if self.has_assembly():
            options = "fence=after:fence_align=1"
            self.expect("read_past_end 10", "heap-overflow", "read past end", options=options)

    def test_null_is_reported_and_then_fatal(self):
        words = "node->value writes 4 bytes at address 0x8, through a null pointer"
        result = self.expect("null", "crash", "null", words)
        self.assertEqual((result.returncode, len(errors_in(result))), (-signal.SIGSEGV, 1))
        self.assertIn("#0 null at", result.stderr)
        result = self.play("null_in_library")
        self.assertEqual(result.returncode, -signal.SIGSEGV)
        self.assertIn("read at address 0x0, through a null pointer [crash]", result.stderr)

    def test_wild_pointer(self):
        for which, address in enumerate(("0x123456000", "0x4141414141414141")):
            result = self.play("wild", which)
            self.assertEqual(result.returncode, -signal.SIGSEGV)
            self.assertRegex(result.stderr, r"error: .*\[crash\]")
            if self.has_assembly():
                self.assert_error(result, "crash", self.SOURCE, "wild")
                self.assertIn(f" 8 bytes at address {address}, which cannot be read", result.stderr)

    def has_assembly(self):
        return True

    def test_switched_off(self):
        self.assert_clean(self.play("read_past_end", 10, options="accesses=off"))
        result = self.play("null", options="accesses=off")
        self.assertEqual((result.returncode, result.stderr), (-signal.SIGSEGV, ""))

    def test_correct_programs_do_as_they_do_plain(self):
        self.succeed(self.CC, *self.FLAGS, self.SOURCE, "-o", "plain")
        scenarios = ["exempt", "aligned_word", "touch_nothing", "data_like_fills", "fresh_memory"]
        if "-O2" in self.FLAGS:
            scenarios.append("dropped_access")
        for scenario in (*scenarios, "order_of_evaluation"):
            result = self.play(scenario)
            self.assert_clean(result)
            self.assertEqual(result.stdout, self.succeed("./plain", scenario).stdout, scenario)

    def test_going_on_after_a_report(self):
        result = self.play("registers_survive_a_report", 5, options="on_error=continue")
        self.assertEqual((result.stdout, len(errors_in(result))), ("153.0 356214\n", 1))

    @unittest.skipUnless(X86_64, "the checks are C here")
    def test_memcheck_has_nothing_to_say_of_the_checks(self):
        require("valgrind")
        self.assert_clean(self.call("valgrind", "-q", self.program(), "fresh_memory"))


class Unoptimised(Optimised):
    FLAGS = ("-O0",)


class WithClang(Optimised):
    CC = "clang"
    FLAGS = ("-O2", "-ffunction-sections", "-fPIC")


class WithoutAssembly(Optimised):
    FLAGS = ("-O2", "-DMEMDEBUG_NO_ASSEMBLY")

    def has_assembly(self):
        return False
