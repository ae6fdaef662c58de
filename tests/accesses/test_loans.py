"""Damage that a prebuilt function does to a buffer is reported at the call that passed it."""

from process.programs import LAUNCHER, ProgramCase
from support import TESTS, errors_in, require

LOANS = TESTS / "accesses" / "loans.c"
BORROWER = LOANS.with_name("borrower.c")


class WithGcc(ProgramCase):
    compiler = ("gcc",)

    @classmethod
    def setUpClass(cls):
        require(cls.compiler[0])
        super().setUpClass()
        prebuilt = cls.compile("borrower.o", "gcc", "-c", BORROWER)
        cls.program = cls.compile("loans", *LAUNCHER, *cls.compiler, LOANS, prebuilt)

    def expect(self, scenario, kind, marker, words):
        result = self.call(self.program, *scenario.split())
        self.assert_error(result, kind, LOANS, marker)
        self.assertIn(words, result.stderr)
        return result

    def test_block(self):
        words = "past the end of a 10-byte block, during this call of set_byte"
        result = self.expect("block 10", "heap-overflow", "lend block", words)
        self.assert_note(result, "the damage was done during this call", LOANS, "lend block")
        self.expect("block -1", "heap-underflow", "lend block", "during this call of set_byte")
        self.expect("large_block 100000", "heap-overflow", "lend large block", "of set_in_second")
        self.expect("freed_block", "use-after-free", "lend freed block", "during this call")
        self.assert_clean(self.call(self.program, "block", 9))

    def test_array(self):
        words = (
            "set_byte writes at least 1 byte at offset 10, past the end of the 10-byte array name"
        )
        self.expect("local_array 10", "stack-overflow", "lend local array", words)
        self.expect("static_array 10", "static-overflow", "lend static array", words)
        self.expect("local_array -1", "stack-overflow", "lend local array", "before the start")
        self.assert_clean(self.call(self.program, "local_array", 9))

    def test_a_line_is_watched_for_its_first_hundred_calls(self):
        self.expect("busy_line 100", "heap-overflow", "lend again", "during this call")
        self.expect("busy_line 101", "heap-overflow", "free after busy line", "came earlier")

    def test_a_call_is_not_blamed_for_what_it_may_not_have_done(self):
        self.expect("damaged_before", "heap-overflow", "free after earlier damage", "came earlier")
        self.expect("damaged_after_jump", "heap-overflow", "free after jump", "came earlier")
        self.expect("with_thread", "heap-overflow", "free with thread", "came earlier")

    def test_correct_calls_work_as_before(self):
        self.assert_clean(self.call(self.program, "correct", 10_000_000))

    def test_a_loan_hides_no_leak(self):
        self.expect("leak", "leak", "lend and lose", "10 bytes leaked")

    def test_accesses_off_leaves_it_to_the_guards(self):
        result = self.call(self.program, "block", 10, options="accesses=off")
        self.assertIn("came earlier", result.stderr)

    def test_what_a_checked_function_reported_is_not_reported_again(self):
        program = self.compile("checked", *LAUNCHER, *self.compiler, LOANS, BORROWER)
        for scenario in ("block", "local_array", "static_array"):
            result = self.call(program, scenario, 10, options="on_error=continue")
            (error,) = errors_in(result)
            self.assertIn("borrower.c", error)


class WithClang(WithGcc):
    compiler = ("clang",)


class WithoutAssembly(WithGcc):
    compiler = ("gcc", "-DMEMDEBUG_NO_ASSEMBLY")
