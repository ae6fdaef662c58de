"""mcheck, MALLOC_CHECK_ and MALLOC_PERTURB_, beside glibc's own."""

import re

from compat.common import ABORTED, SHARED_RUNTIME, STATIC_RUNTIME, GlibcCase
from support import INCLUDE, LIB, require

TAIL = "memory clobbered past end of allocated block"
HEAD = "memory clobbered before allocated block"
TWICE = "block freed twice"


def heard(free=0, head=0, tail=0):
    return f"free {free} head {head} tail {tail}\n"


# Scenarios, and the output or else the fatal message that both glibc and memdebug give.
AGREED = {
    "constants": "-1 0 1 2 3\n",
    "allocate probe release": "mprobe -1\n",
    "on allocate write_inside probe resize probe check_all probe_null release": "mprobe 0\n" * 3,
    "on allocate overrun release": TAIL,
    "on allocate underrun release": HEAD,
    "on allocate overrun resize": TAIL,
    "on allocate overrun probe": TAIL,
    "on allocate underrun check_all": HEAD,
    "on allocate overrun probe_null": TAIL,
    "on allocate overrun_by_copying release": TAIL,
    "pedantic allocate overrun other_call": TAIL,
    "handled allocate overrun probe show_heard": "mprobe 3\n" + heard(tail=1),
    "handled allocate underrun probe probe release show_heard": "mprobe 2\n" * 2 + heard(head=3),
    "handled allocate underrun overrun probe show_heard": "mprobe 3\n" + heard(tail=1),
    "handled allocate overrun probe overrun probe release show_heard": "mprobe 3\nmprobe 0\n"
    + heard(tail=1),
    "handled allocate overrun other_call show_heard resize show_heard": heard() + heard(tail=1),
    "handled allocate overrun_by_copying release show_heard": heard(tail=1),
    "handled allocate overrun allocate overrun check_all check_all show_heard": heard(tail=4),
    "pedantic_handled allocate other_call release show_heard": heard(),
}


def outcome(result):
    if result.returncode == ABORTED:
        return result.stderr.splitlines()[0]
    return result.stdout if (result.returncode, result.stderr) == (0, "") else result


class Mcheck(GlibcCase):
    def test_glibc_gives_the_expected_outcomes(self):
        for scenarios, expected in AGREED.items():
            with self.subTest(scenarios):
                self.assertEqual(outcome(self.glibc(scenarios)), expected)

    def test_so_does_memdebug_in_every_kind_of_link(self):
        builds = {
            "launcher": lambda: self.build(self.source),
            "shared": lambda: self.compile(self.source, *SHARED_RUNTIME),
            "static": lambda: self.compile("-static", self.source, *STATIC_RUNTIME),
            "musl": lambda: self.compile(self.source, *STATIC_RUNTIME, cc="musl-gcc"),
            "static musl": lambda: self.compile(
                "-static", self.source, *STATIC_RUNTIME, cc="musl-gcc"
            ),
        }
        for name, build in builds.items():
            with self.subTest(name):
                program = build()
                # With no symbolizer on the path, each report costs far less.
                found = {
                    each: outcome(self.play(program, each, env={"PATH": "/"})) for each in AGREED
                }
                self.assertEqual(found, AGREED)

    def test_preloaded_into_a_program_that_was_not_rebuilt(self):
        preload = {"LD_PRELOAD": LIB / "libmemdebug.so"}
        result = self.play(
            self.compile("-g", self.source), "on allocate overrun probe", env=preload
        )
        self.assertEqual(outcome(result), TAIL)
        self.assert_error(result, "heap-overflow", self.source, "probed")

    def test_the_default_message_is_followed_by_a_report(self):
        program = self.build("-g", self.source)
        for scenarios, message, kind, marker in [
            ("on allocate overrun release", TAIL, "heap-overflow", "freed"),
            ("on allocate underrun probe", HEAD, "heap-underflow", "probed"),
            ("on allocate overrun check_all", TAIL, "heap-overflow", "checked"),
            ("on allocate overrun_by_copying", TAIL, "heap-overflow", "copied"),
            ("pedantic allocate overrun other_call", TAIL, "heap-overflow", "other call"),
            ("on allocate release release", TWICE, "double-free", "freed"),
            ("allocate overrun on release", TAIL, "heap-overflow", "freed"),
            ("handled allocate overrun", TAIL, "heap-overflow", "allocated"),
        ]:
            with self.subTest(scenarios):
                result = self.play(program, scenarios)
                self.assertEqual(outcome(result), message)
                self.assert_error(result, kind, self.source, marker)
                self.assert_note(result, "was allocated here", self.source, "allocated")

    def test_where_memdebug_does_better_than_glibc(self):
        program = self.compile(self.source, *STATIC_RUNTIME)
        for scenarios, expected in {
            "handled allocate release release show_heard": heard(free=1),
            "handled allocate_large release release show_heard": heard(free=1),
            "handled allocate release probe show_heard": "mprobe 1\n" + heard(free=1),
            "allocate overrun handled probe show_heard": "mprobe 3\n" + heard(tail=1),
            "on handled allocate overrun release show_heard": heard(tail=1),
            "handled on allocate overrun release": TAIL,
            "on allocate advance release": HEAD,
            "pedantic_handled allocate overrun other_call other_call show_heard": heard(tail=1),
            "handled damaging_threads": "",
        }.items():
            with self.subTest(scenarios):
                self.assertEqual(outcome(self.play(program, scenarios)), expected)

    def test_an_error_that_has_no_status_is_reported_despite_a_handler(self):
        result = self.play(
            self.build(self.source), "handled allocate release write_inside check_all"
        )
        self.assertRegex(outcome(result), r"error: .*\[use-after-free\]")

    def test_correct_threads(self):
        program = self.compile(self.source, *STATIC_RUNTIME)
        for start in ("on", "handled", "pedantic"):
            self.assert_prints(self.play(program, f"{start} correct_threads show_heard"), heard())

    def test_lmcheck_turns_it_on(self):
        builds = {
            "archive": lambda: self.compile(self.source, "-lmcheck", *STATIC_RUNTIME),
            "shared": lambda: self.compile(self.source, *SHARED_RUNTIME, "-lmcheck"),
            "static": lambda: self.compile("-static", self.source, "-lmcheck", *STATIC_RUNTIME),
            "launcher": lambda: self.build(self.source, "-lmcheck"),
        }
        for name, build in builds.items():
            with self.subTest(name):
                program = build()
                self.assertEqual(outcome(self.play(program, "allocate overrun probe")), TAIL)
                result = self.play(program, "handled allocate overrun release show_heard")
                self.assert_prints(result, heard(tail=1))

    def test_musl_builds_a_glibc_program_unedited(self):
        require("musl-gcc")
        source = self.write(
            "unedited.c",
            """
            #include <mcheck.h>
            #include <memdebug/mcheck.h>
            #include <stdlib.h>
            int main(void) { mcheck(0); char *p = malloc(1); int s = mprobe(p); free(p); return s; }
            """,
        )
        stand_in = ("-idirafter", INCLUDE / "memdebug" / "libc-compat")
        for cc in ("gcc", "musl-gcc"):
            self.assert_clean(self.call(self.compile(*stand_in, source, *STATIC_RUNTIME, cc=cc)))
        self.assert_clean(self.call(self.build(source, "-lmcheck", cc="musl-gcc")))

    def test_it_fails_and_says_why_when_another_allocator_has_the_heap(self):
        require("valgrind")
        program = self.compile(self.source, *STATIC_RUNTIME)
        result = self.call("valgrind", "-q", program, "unavailable", "allocate", "probe")
        self.assertEqual((result.returncode, result.stdout), (0, "mprobe -1\n"))
        self.assertIn("nothing is checked", result.stderr)


class Environment(GlibcCase):
    def setUp(self):
        super().setUp()
        # Some scenarios read a freed block to see its fill.
        self.program = self.build(self.source, rewriter=("--level", "calls"))

    def test_malloc_check_has_the_bits_of_its_manual(self):
        for value, status, reports in [
            (0, 0, 0),
            (1, 23, 2),
            (2, ABORTED, 0),
            (3, ABORTED, 1),
            (5, 23, 2),
        ]:
            with self.subTest(value):
                scenarios = "allocate overrun release release"
                result = self.play(self.program, scenarios, env={"MALLOC_CHECK_": value})
                self.assertEqual(result.returncode, status)
                self.assertEqual(len(re.findall(": error: ", result.stderr)), reports)
                self.assertEqual(bool(result.stderr), bool(reports))

    def test_a_handler_comes_before_malloc_check(self):
        scenarios = "handled allocate overrun release show_heard"
        self.assert_prints(
            self.play(self.program, scenarios, env={"MALLOC_CHECK_": 2}), heard(tail=1)
        )

    def test_correct_fills_under_malloc_perturb(self):
        for value, byte in [("165", 0xA5), ("0x2", 2), ("253", 0xFD), ("255", 0xFF)]:
            with self.subTest(value):
                expected = f"new {byte ^ 0xFF:02x} freed {byte:02x} calloc 00\n"
                env = {"MALLOC_PERTURB_": value}
                self.assert_prints(self.play(self.program, "show_fills", env=env), expected)
                self.assert_prints(self.glibc("show_fills", env=env), expected)

    def test_large_blocks_are_perturbed_whole_and_keep_their_zeros_when_moved(self):
        scenarios, env = "show_large_fills grow_zeros", {"MALLOC_PERTURB_": 165}
        for result in (self.play(self.program, scenarios, env=env), self.glibc(scenarios, env=env)):
            self.assert_prints(result, "new 5a freed a5 calloc 00\n")

    def test_bugs_are_still_found_under_malloc_perturb(self):
        for scenarios, kind in [
            ("overrun release", "heap-overflow"),
            ("release write_inside", "use-after-free"),
        ]:
            result = self.play(self.program, f"allocate {scenarios}", env={"MALLOC_PERTURB_": 253})
            self.assertIn(f"[{kind}]", result.stderr)

    def test_zero_and_bad_values_leave_the_defaults(self):
        usual = "new cd freed dd calloc 00\n"
        self.assert_prints(self.play(self.program, "show_fills", env={"MALLOC_PERTURB_": 0}), usual)
        for name in ("MALLOC_PERTURB_", "MALLOC_CHECK_"):
            result = self.play(self.program, "show_fills", env={name: "yes"})
            self.assertEqual((result.returncode, result.stdout), (0, usual))
            self.assertIn(f"ignoring {name}=yes", result.stderr)
