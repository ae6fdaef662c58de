"""The memory command from C, from MEMDEBUG_OPTIONS and from gdb."""

import errno
import re
import signal

from compat.common import COUNTERS, PROGRAMS, STATIC_RUNTIME, CompatCase
from support import line_of, require

SOURCE = PROGRAMS / "memory.c"
ALLOCATED, RESIZED, FREED = (
    f"{SOURCE} {line_of(SOURCE, marker)}" for marker in ("allocated", "resized", "freed")
)


def counters(*values):
    return "".join(f"{name:25} {value:10}\n" for name, value in zip(COUNTERS, values, strict=True))


def addresses(result):
    return [int(line.split()[0], 16) for line in result.stdout.splitlines()]


def listed(address, size, tag=""):
    return f"{address:8x} - {address + size - 1:8x}  {size:7} @ {ALLOCATED} {tag}\n"


class MemoryCommand(CompatCase):
    def setUp(self):
        super().setUp()
        self.program = self.compile("-g", SOURCE, *STATIC_RUNTIME)

    def steps(self, *steps, **settings):
        return self.call(self.program, *steps, **settings)

    def both_ways(self, name, value, *steps):
        """Yields the results of giving a setting as a command and as an option."""
        yield self.steps(f"{name} {value}", *steps)
        yield self.steps(*steps, options=f"{name}={value}")

    def test_info_counts_a_resize_as_an_allocation_and_a_free(self):
        result = self.steps("info", "+100", "+20", "*50", "-", "+3", "info")
        self.assertEqual(result.stderr, counters(*[0] * 6) + counters(4, 2, 2, 103, 3, 170))

    def test_info_as_an_option_prints_at_exit(self):
        result = self.steps("+100", "+20", "-", options="info")
        self.assertEqual((result.returncode, result.stderr), (0, counters(2, 1, 1, 100, 2, 120)))

    def test_a_result_is_cut_to_its_buffer(self):
        self.assert_prints(self.steps("="), "0 total m\n")

    def test_trace(self):
        for result in self.both_ways("trace", "on", "+5", "?", "*9", "?", "-", "trace off", "+1"):
            old, new = addresses(result)
            self.assertEqual(
                result.stderr.splitlines(),
                [
                    f"ckalloc {old:x} 5 {ALLOCATED}",
                    f"ckalloc {new:x} 9 {RESIZED}",
                    f"ckfree {old:x} 5 {RESIZED}",
                    f"ckfree {new:x} 9 {FREED}",
                ],
            )

    def test_trace_on_at_malloc(self):
        for result in self.both_ways("trace_on_at_malloc", 3, "+1", "+2", "+3", "?", "+4", "?"):
            third, fourth = addresses(result)
            self.assertEqual(
                result.stderr.splitlines(),
                [
                    "reached malloc trace enable point (3)",
                    f"ckalloc {third:x} 3 {ALLOCATED}",
                    f"ckalloc {fourth:x} 4 {ALLOCATED}",
                ],
            )

    def test_break_on_malloc_raises_sigint(self):
        def default_sigint():
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        message = "reached malloc break limit (2)\nprogram will now enter C debugger\n"
        for steps, options in [(["break_on_malloc 0x2"], None), ([], "break_on_malloc=2")]:
            result = self.steps(*steps, "+1", "+2", options=options, preexec_fn=default_sigint)
            self.assertEqual((result.returncode, result.stderr), (-signal.SIGINT, message))
        self.assert_clean(self.steps("break_on_malloc 2", "break_on_malloc 0", "+1", "+2"))

    def test_validate(self):
        for result in self.both_ways("validate", "on", "+8", "!8", "+1"):
            self.assert_error(result, "heap-overflow", SOURCE, "allocated")
            self.assertIn("the damage was found here", result.stderr)
        result = self.steps("validate on", "validate off", "+8", "!8", "+1")
        self.assertIn("the damage was found at exit", result.stderr)

    def test_init(self):
        self.assertEqual(self.steps("+8", "?").stdout.split()[1], "cd")
        for result in self.both_ways("init", "off", "+8", "?", "init on", "+8", "?"):
            self.assertEqual(result.stdout.split()[1::2], ["00", "cd"])

    def test_lists_are_newest_first_with_tags(self):
        tag = 'it\'s "odd": a,b=c'
        result = self.steps(
            *("+10", "?", f"tag {tag}", "+200", "?", "+7", "-", "tag", "+3", "?"),
            *("active a list", "display shown", "onexit last"),
        )
        self.assert_clean(result)
        first, second, third = addresses(result)
        expected = listed(third, 3) + listed(second, 200, tag) + listed(first, 10)
        for name in ("a list", "shown", "last"):
            self.assertEqual((self.dir / name).read_text(), expected)

    def test_tag_and_onexit_as_options(self):
        result = self.steps("+10", "?", options="tag=phase:onexit=last")
        self.assertEqual((self.dir / "last").read_text(), listed(*addresses(result), 10, "phase"))

    def test_onexit_names_a_file_from_the_present_directory(self):
        (self.dir / "inner").mkdir()
        self.assert_clean(self.steps("/inner", "onexit last", "/..", "+1"))
        self.assertEqual(len((self.dir / "inner" / "last").read_text().splitlines()), 1)

    def test_dump_active_memory(self):
        self.write("old", "stale text\n" * 100)
        result = self.steps("+4", "?", ">old", ">", ">missing/file")
        address, *statuses = result.stdout.splitlines()
        self.assertEqual(statuses, ["0 0", "0 0", f"1 {errno.ENOENT}"])
        self.assertEqual(result.stderr, listed(int(address.split()[0], 16), 4))
        self.assertEqual((self.dir / "old").read_text(), result.stderr)

    def test_mistakes_are_named(self):
        for line, message in [
            ("", 'wrong # args: should be "memory option [args..]"'),
            ("trace", 'wrong # args: should be "memory trace on|off"'),
            ("trace maybe", 'expected boolean value but got "maybe"'),
            ("break_on_malloc soon", 'expected integer but got "soon"'),
            ("active /dev/full", "error accessing /dev/full: no space left on device"),
            ("tag " + "x" * 9000, "expected fewer than 4096 bytes"),
            ("x" * 9000, 'bad option "xxx'),
        ]:
            with self.subTest(line[:20]):
                result = self.steps("+1", line)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, rf"\Amemdebug: .*{re.escape(message)}.*\n\Z")

    def test_from_gdb(self):
        require("gdb")
        commands = [
            "break main",
            "run",
            'call (int)memdebug_memory("break_on_malloc 2")',
            "continue",
            "backtrace",
            'call (int)memdebug_memory("info")',
            'call (int)memdebug_memory("active blocks")',
            'call (int)memdebug_memory("trace on")',
            "continue",
        ]
        script = [word for command in commands for word in ("-ex", command)]
        result = self.call("gdb", "-nx", "-batch", *script, "--args", self.program, "+5", "+6", "-")
        self.assertIn("received signal SIGINT", result.stdout, result.stderr)
        self.assertRegex(result.stdout, rf"in work .*memory\.c:{line_of(SOURCE, 'allocated')}\n")
        self.assertIn(counters(2, 0, 2, 11, 2, 11), result.stderr)
        self.assertEqual(len((self.dir / "blocks").read_text().splitlines()), 2)
        self.assertIn(f" 6 {FREED}\n", result.stderr)
        self.assertIn("exited normally", result.stdout)
