"""Leaks, suppressions and checkpoints."""

import re

from runtime.common import PROGRAMS, RuntimeCase
from support import errors_in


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
            self.assert_leaks(result, "nodes", "held", "names")
            self.assertIn("4992 bytes leaked in 312 blocks of struct node [leak]", result.stderr)
            self.assertEqual(result.returncode, 23)

    def test_a_failing_status_is_kept(self):
        self.assertEqual(self.play("lose", 3).returncode, 3)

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


class Suppressions(LeakCase):
    def with_list(self, content, options=""):
        self.write("known", content)
        return self.play("lose", options=f"suppressions=known:{options}")

    def test_by_kind_file_and_function(self):
        self.assert_clean(self.with_list("leak\n"))
        self.assert_clean(self.with_list("*:programs/l*.c\n"))
        self.assert_leaks(self.with_list("leak:*:lose_n*\n"), "nodes", "held")
        unrelated = "double-free\nleak:other.c\nleak:leaks.c:main\nleak:s.c\n"
        self.assert_leaks(self.with_list(unrelated), "nodes", "held", "names")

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

    def test_signal(self):
        result = self.play("signalled", options="checkpoint_signal=USR2")
        self.assertEqual(result.returncode, 0)
        self.assertEqual(re.findall(r"(\d+) blocks? \(", result.stderr), ["0", "1"])
        self.expect_note(result, "33 bytes in 1 block", "between signals")
