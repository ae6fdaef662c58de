"""<memdebug/ckalloc.h> in programs that have no Tcl."""

import itertools

from compat.common import ABORTED, PROGRAMS, SHARED_RUNTIME, STATIC_RUNTIME, CompatCase
from support import MEMREWRITE, line_of, read_records, require

SOURCE = PROGRAMS / "ckalloc.c"
OTHER = PROGRAMS / "other_module.c"
OFF = "-DMEMDEBUG_DISABLE"


def panic(verb, source, marker):
    return f"unable to {verb} {2**63 - 1} bytes, {source} line {line_of(source, marker)}"


class Ckalloc(CompatCase):
    def program(self, *flags, runtime=STATIC_RUNTIME, **choices):
        return self.compile(*flags, SOURCE, OTHER, *runtime, **choices)

    def test_correct_in_every_kind_of_link(self):
        for name, flags, choices in [
            ("archive", ["-O2"], {}),
            ("shared", [], {"runtime": SHARED_RUNTIME}),
            ("static", ["-static"], {}),
            ("musl", ["-static"], {"cc": "musl-gcc"}),
            ("off", [OFF, "-O2"], {"runtime": ()}),
            ("off on musl", [OFF], {"runtime": (), "cc": "musl-gcc"}),
        ]:
            with self.subTest(name):
                self.assert_prints(
                    self.play(self.program(*flags, **choices), "semantics mixing"), ""
                )

    def test_correct_through_the_launcher(self):
        self.assert_prints(self.play(self.build(SOURCE, OTHER), "semantics mixing"), "")

    def test_correct_when_valgrind_has_the_heap(self):
        require("valgrind")
        result = self.call("valgrind", "-q", "--error-exitcode=9", self.program(), "mixing")
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_bugs_have_their_lines_without_debug_information(self):
        program = self.program("-O2", "-s")
        for scenario, kind, found, note in [
            ("overrun", "heap-overflow", "overrun freed", ("allocated", "overrun allocated")),
            ("underrun", "heap-underflow", "underrun resized", ("allocated", "underrun allocated")),
            ("double_free", "double-free", "second free", ("first freed", "first free")),
            ("validate_all", "heap-overflow", "validated", ("found here", "validated")),
            ("leak", "leak", "leaked", ("allocated", "leaked")),
        ]:
            with self.subTest(scenario):
                result = self.play(program, scenario)
                self.assert_error(result, kind, SOURCE, found)
                self.assert_note(result, note[0], SOURCE, note[1])

    def test_panic(self):
        for flags, runtime in [((), STATIC_RUNTIME), ((OFF,), ())]:
            with self.subTest(flags):
                program = self.program(*flags, runtime=runtime)
                for scenarios, stdout, stderr in [
                    ("exhaust", "before\n", panic("alloc", SOURCE, "exhausted") + "\n"),
                    (
                        "set_handler exhaust_elsewhere",
                        "handler: " + panic("realloc", OTHER, "grown"),
                        "",
                    ),
                    (
                        "set_handler reset_handler exhaust_by_growing",
                        "",
                        panic("realloc", SOURCE, "exhausted by growing") + "\n",
                    ),
                ]:
                    result = self.play(program, scenarios)
                    self.assertEqual(
                        (result.returncode, result.stdout, result.stderr), (ABORTED, stdout, stderr)
                    )

    def test_an_injected_failure_is_recorded_as_a_panic_and_not_a_crash(self):
        result = self.play(self.program(), "overrun", options="fail_at=1:report=findings")
        self.assertEqual(result.returncode, ABORTED)
        (record,) = read_records(self.dir / "findings", "panic")
        line = line_of(SOURCE, "overrun allocated")
        self.assertEqual(record["message"], f"unable to alloc 10 bytes, {SOURCE} line {line}")
        self.assertEqual(record["location"]["line"], line)
        self.assertEqual(read_records(self.dir / "findings", "crash"), [])

    def test_modules_with_and_without_debugging_share_blocks_and_the_handler(self):
        on, off = (), (OFF,)
        for (ours, theirs), runtime in itertools.product(
            [(on, off), (off, on)], [STATIC_RUNTIME, SHARED_RUNTIME]
        ):
            with self.subTest(main=ours, runtime=runtime):
                other = self.compile(*theirs, "-c", OTHER, output="other.o")
                program = self.compile(*ours, SOURCE, other, *runtime)
                self.assert_prints(self.play(program, "mixing"), "")
                result = self.play(program, "set_handler exhaust_elsewhere")
                self.assertEqual(result.stdout, "handler: " + panic("realloc", OTHER, "grown"))

    def test_guard_sizes_by_option_and_by_macro(self):
        by_macro = self.program("-DLOW_GUARD_SIZE=100", "-DHIGH_GUARD_SIZE=(2*100)", output="wide")
        for program, options in [
            (by_macro, None),
            (self.program(), "low_guard=100:high_guard=200"),
        ]:
            result = self.play(program, "far_overrun", options=options)
            self.assert_error(result, "heap-overflow", SOURCE, "far overrun freed")
            result = self.play(program, "far_underrun", options=options)
            self.assert_error(result, "heap-underflow", SOURCE, "far underrun freed")

    def test_mem_validate_when_compiling(self):
        result = self.play(self.program("-DMEM_VALIDATE"), "next_call")
        self.assert_error(result, "heap-overflow", SOURCE, "next call")

    def test_the_header_draws_no_warning_in_any_dialect(self):
        dialects = [
            ("gcc", "-std=c89"),
            ("clang", "-std=c89"),
            ("gcc", "-std=c2x"),
            ("g++", "-xc++"),
        ]
        for (cc, dialect), switch in itertools.product(dialects, ["-DLOW_GUARD_SIZE=32", OFF]):
            with self.subTest(cc=cc, dialect=dialect, switch=switch):
                self.compile(dialect, switch, "-pedantic", "-Wshadow", "-O2", "-c", OTHER, cc=cc)

    def test_a_converted_program_builds_with_and_without_the_runtime(self):
        source = self.write(
            "converted.c",
            """
            #include <stdlib.h>

            int main(int argc, char **argv)
            {
                volatile char *block = realloc(malloc(1), 2);
                block[argc] = **argv;
                free((char *)block); /* freed */
                return 0;
            }
            """,
        )
        self.succeed(MEMREWRITE, "-i", "--style", "ckalloc", source)
        self.assert_clean(self.call(self.compile(OFF, source)))
        result = self.call(self.compile(source, *STATIC_RUNTIME), "overrun")
        self.assert_error(result, "heap-overflow", source, "freed")
