"""Leaks, suppressions and checkpoints."""

import re

from runtime.common import PROGRAMS, RuntimeCase
from support import MEMREWRITE, errors_in, read_records


class LeakCase(RuntimeCase):
    SOURCE = PROGRAMS / "leaks.c"

    def leaked(self, result):
        return [re.search(r"leaks\.c:\d+", error)[0] for error in errors_in(result)]

    def assert_leaks(self, result, *markers):
        self.assertEqual(
            self.leaked(result), [self.place(marker) for marker in markers], result.stderr
        )


class Leaks(LeakCase):
    def test_grouped_by_site_largest_first(self):
        for flags in (("-O0",), ("-O2", "-s")):
            result = self.call(self.program(*flags), "lose")
            self.assert_leaks(result, "nodes", "names")
            self.assertIn(
                "4992 bytes leaked in 312 blocks of struct node, and 17 more", result.stderr
            )
            self.assertEqual(result.returncode, 23)

    def test_a_failing_status_is_kept(self):
        result = self.play("lose", 3)
        self.assertEqual(result.returncode, 3)
        self.assertTrue(result.stderr.endswith("in 316 blocks in all\n"), result.stderr)

    def test_last_lines(self):
        total, *helps = self.play("lose").stderr.splitlines()[-3:]
        self.assertEqual(
            total,
            "memdebug: program has 2 leaks, of 5024 bytes in 316 blocks in all; "
            "its exit status of 0 became 23",
        )
        self.assertIn("memdebug run --keep-status", helps[0])
        self.assertIn("memdebug report --format suppressions", helps[1])
        self.assertNotIn("status", self.play("lose", options="exitcode=0").stderr)

    def test_empty_blocks_count_only_under_all(self):
        self.assert_clean(self.play("lose_nothing"))
        self.assert_leaks(self.play("lose_nothing", options="leaks=all"), "empty")

    def test_a_child_is_named(self):
        result = self.play("lose_in_a_child")
        self.assertIn(f"  in program (child process {result.stdout})\n", result.stderr)
        self.assertIn(
            f"memdebug: program (child process {result.stdout}) has 1 leak", result.stderr
        )
        self.assertNotIn("child", self.play("lose").stderr)

    def test_source_is_quoted_away_from_the_build(self):
        self.write("work/src/a.c", "#include <stdlib.h>\nint main(void) { return !malloc(5); }\n")
        self.write("away/src/a.c", "another file\nof the same name\n")
        for name in ("work/bin", "installed"):
            (self.dir / name).mkdir()
        for flag, program, place in (("-g", "installed/a", "away"), ("-g0", "work/bin/a", ".")):
            command = (MEMREWRITE, "--cc", "gcc", flag, "src/a.c", "-o", self.dir / program)
            self.succeed(*command, cwd=self.dir / "work")
            result = self.call(self.dir / program, cwd=self.dir / place, options="stack=8")
            self.assertIn("    2 | int main(void)", result.stderr)

    def test_modes(self):
        self.assert_leaks(self.play("lose", options="leaks=all"), "nodes", "held", "names", "kept")
        self.assert_clean(self.play("lose", options="leaks=off"))

    def test_blocks_of_libraries_on_request(self):
        self.assert_clean(self.play("lose_a_block_of_libc"))
        self.expect("lose_a_block_of_libc", "leak", "from libc", options="leaks=libraries:stack=8")
        self.assert_clean(self.play("keep_in_every_way", options="leaks=libraries"))

    def test_each_function_charges_its_caller(self):
        names = (
            "aligned_alloc",
            "asprintf",
            "getline",
            "reallocarray",
            "strndup",
            "posix_memalign",
            "realpath",
        )
        self.assert_leaks(self.play("lose_from_each_function"), *names)

    def test_correct_reachable_blocks(self):
        self.assert_clean(self.play("keep_in_every_way"))

    def test_long_list_needs_no_stack(self):
        limited = ("sh", "-c", 'ulimit -s 256; exec "$@"', "sh")
        self.assert_clean(self.call(*limited, self.program(), "keep_long_list", 1000000))


class Roots(LeakCase):
    def headlines(self, scenario, *parameters, options="stack=16"):
        result = self.play(scenario, *parameters, options=options)
        return [re.sub(r".*error: | \[leak\]", "", error) for error in errors_in(result)]

    def test_a_root_comes_with_what_was_lost_through_it(self):
        result = self.play("lose_a_record", options="report=findings")
        self.assert_leaks(result, "record")
        self.assertIn("48 bytes leaked in 1 block of struct record, and 2100 more", result.stderr)
        self.expect_note(result, "600 bytes in 1 block allocated here, lost through", "last field")
        self.assertIn("other lines add 300 bytes in 2 blocks", result.stderr)
        (leak,) = read_records(self.dir / "findings", "finding")
        totals = [leak[name] for name in ("blocks", "bytes", "indirect_blocks", "indirect_bytes")]
        self.assertEqual(totals, [1, 48, 6, 2100])

    def test_a_cycle_is_one_root_unless_something_leads_to_it(self):
        self.assert_leaks(self.play("lose_a_cycle"), "older")
        self.assert_leaks(self.play("lose_a_cycle", 1), "holder")

    def test_a_block_that_two_roots_hold_is_counted_once(self):
        result = self.play("lose_two_owners")
        self.assertIn("has 2 leaks, of 132 bytes in 3 blocks", result.stderr)

    def test_a_librarys_block_is_no_root_but_is_followed(self):
        self.assertEqual(
            self.headlines("lose_through_a_library"),
            ["16 bytes leaked in 1 block of struct node, and 4 more bytes through it"],
        )

    def test_leaks_of_one_line_are_told_apart_by_caller(self):
        self.assertEqual(
            self.headlines("lose_through_a_helper"),
            [
                f"8000 bytes leaked in 1 block, by way of lose_much at {self.place('much')}",
                f"25 bytes leaked in 1 block, by way of lose_little at {self.place('little')}",
            ],
        )

    def test_callers_are_told_apart_in_a_stripped_program(self):
        result = self.call(self.program("-O2", "-s"), "lose_through_a_helper", options="stack=16")
        self.assertIn("has 2 leaks, of 8025 bytes", result.stderr)

    def test_blocks_without_a_stack_join_the_only_caller(self):
        result = self.play("lose_with_and_without_stacks", options="stack=16:report=findings")
        self.assertIn("has 1 leak, of 1000000 bytes", result.stderr)
        self.assertRegex(result.stderr, r"#1 lose_little (.*\n)+.*no stack was kept for some")
        self.assertIn("--pinpoint", result.stderr)
        self.assertEqual(read_records(self.dir / "findings", "finding")[0]["shared_frames"], 0)

    def test_blocks_without_a_stack_are_not_blamed_on_one_of_several_callers(self):
        headlines = self.headlines("lose_with_and_without_stacks", 1)
        callers = sorted("".join(re.findall(r"by way of (\w+)", line)) for line in headlines)
        self.assertEqual(callers, ["", "lose_little", "lose_much"])
        self.assertEqual(sum(int(line.split()[0]) for line in headlines), 1008000)

    def test_recursion_does_not_split_a_leak(self):
        for depth in (4, 16, 64):
            self.assertEqual(
                self.headlines("lose_in_a_recursion", options=f"stack={depth}:report=findings"),
                ["630 bytes leaked in 63 blocks"],
            )
        self.assertEqual(read_records(self.dir / "findings", "finding")[-1]["shared_frames"], 2)

    def test_far_callers_do_not_split_a_leak(self):
        self.assertEqual(self.headlines("lose_from_afar"), ["20 bytes leaked in 2 blocks"])

    def test_many_callers_are_told_apart_only_close_by(self):
        self.assertEqual(self.headlines("lose_from_many_places"), ["200 bytes leaked in 20 blocks"])

    def test_a_suppressed_block_does_not_excuse_its_root(self):
        self.write("known", "leak:*:new_name\n")
        self.assertEqual(
            self.headlines("lose_through_a_library", options="suppressions=known"),
            ["16 bytes leaked in 1 block of struct node"],
        )


class Suppressions(LeakCase):
    def with_list(self, content, options=""):
        self.write("known", content)
        return self.play("lose", options=f"suppressions=known:{options}")

    def test_by_kind_file_and_function(self):
        self.assert_clean(self.with_list("leak\n"))
        self.assert_clean(self.with_list("*:programs/l*.c\n"))
        self.assert_leaks(self.with_list("leak:*:lose_n*\n"), "nodes")
        unrelated = "double-free\nleak:other.c\nleak:leaks.c:main\nleak:s.c\n"
        self.assert_leaks(self.with_list(unrelated), "nodes", "names")

    def test_by_a_function_on_a_kept_stack(self):
        self.assert_clean(self.with_list("leak:*:lose\n", "stack=4"))

    def test_the_stored_format_stays_readable(self):
        content = (
            b"\xef\xbb\xbf# caf\xe9\r\n\r\n  leak : leaks.c : lose_ring  # why\r\nleak::lose_names"
        )
        self.assert_clean(self.with_list(content))

    def test_unused_ones_are_listed(self):
        result = self.with_list("leak\noverlap:x.c\n", "list_unused_suppressions")
        self.assertEqual(result.stderr, "memdebug: known:2: unused suppression: overlap:x.c:*\n")
        self.assertEqual(result.returncode, 0)

    def test_errors_too(self):
        self.write("known", "double-free:misuse.c:double_free\nheap-overflow:*:overrun\n")
        self.SOURCE = PROGRAMS / "misuse.c"
        for scenario in ("double_free", "overrun"):
            self.assert_clean(self.play(scenario, options="suppressions=known"))
        self.expect("underrun", "heap-underflow", "underrun free", options="suppressions=known")

    def test_bad_files(self):
        cases = (
            ("leak\nleek:a.c\n", "known:2: bad suppression: expected KIND:FILE:FUNCTION"),
            ("leak:a.c:12\n", "names a function, not a line"),
            ("leak\n".encode("utf-16"), "UTF-16"),
            ("# old Mac\rleak\r", "carriage return"),
            ("leak:" + "x" * 9000, "too long"),
        )
        for content, words in cases:
            result = self.with_list(content)
            self.assertEqual(result.returncode, 2)
            self.assertIn(words, result.stderr)
        for name, words in (("absent", "No such file"), (".", "Is a directory")):
            self.assertIn(words, self.play("lose", options=f"suppressions={name}").stderr)


class Checkpoints(LeakCase):
    def test_call(self):
        result = self.play("checkpoint")
        self.assertEqual((result.returncode, result.stdout), (0, "2\n"))
        self.expect_note(result, "2 blocks (40 bytes) added since the last checkpoint", "asked")
        self.expect_note(result, "40 bytes in 2 blocks", "added")
        self.assertEqual(result.stderr.count("note:"), 2)

    def test_a_line_is_split_by_caller_only_on_request(self):
        for options, sizes in (("leaks=off", ["8025"]), ("leaks=off:stack=8", ["8000", "25"])):
            result = self.play("checkpoint_through_a_helper", options=options)
            self.assertEqual(re.findall(r"note: (\d+) bytes in", result.stderr), sizes)

    def test_signal(self):
        result = self.play("signalled", options="checkpoint_signal=USR2")
        self.assertEqual(result.returncode, 0)
        self.assertEqual(re.findall(r"(\d+) blocks? \(", result.stderr), ["0", "1"])
        self.expect_note(result, "33 bytes in 1 block", "between signals")
