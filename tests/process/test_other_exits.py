"""_exit, quick_exit and exec do what they always did, after a check of the guards."""

from concurrent.futures import ThreadPoolExecutor

from process import linkings
from process.programs import HERE
from support import errors_in, read_records

LEAK, OVERRUN = 1, 2
OUTPUTS = {
    **dict.fromkeys(("_exit", "_Exit", "quick_exit", "exit_group"), ""),
    **dict.fromkeys(("execv", "execvp", "execl", "execlp"), "a b inherited\n"),
    **dict.fromkeys(("execve", "execvpe", "execle", "fexecve"), "a b given\n"),
}


class OtherExits(linkings.Linked):
    SOURCE = HERE / "other_exits.c"

    def test_leaks_are_not_held_against_them(self):
        for way, output in OUTPUTS.items():
            result = self.play(f"by_{way}", LEAK, env={"WHOSE": "inherited"})
            self.assertEqual(
                (result.returncode, result.stdout, result.stderr), (0, output, ""), way
            )

    def test_overrun_is_found(self):
        for way in OUTPUTS:
            with self.subTest(way):
                self.expect(f"by_{way} {OVERRUN}", "heap-overflow", "allocated")

    def test_finding_replaces_only_success(self):
        for scenario, status in (("by__exit", 23), ("own_status", 7)):
            result = self.play(scenario, OVERRUN, options="on_error=continue")
            self.assertEqual((result.returncode, len(errors_in(result))), (status, 1))

    def test_path_is_searched_as_libc_does(self):
        for name, mode, text in (
            ("first/forbidden", 0o644, ""),
            ("first/second", 0o644, ""),
            ("last/second", 0o755, "#!/bin/sh\nexit 41\n"),
            ("last/script", 0o755, 'echo "$1"; exit 42\n'),
            ("last/folder/file", 0o644, ""),
            ("here", 0o755, "#!/bin/sh\nexit 43\n"),
        ):
            self.write(name, text).chmod(mode)
        self.succeed(self.CC, *self.LINK, "-D_GNU_SOURCE", self.SOURCE, "-pthread", "-o", "plain")
        path = {"PATH": "first:absent:here::last"}
        expected = self.succeed("./plain", "search", env=path).stdout
        self.assertIn("second: 41\n", expected)
        self.assertEqual(self.play("search", env=path).stdout, expected)

    def test_children_leave_the_damage_to_their_parent(self):
        result = self.expect(f"children {OVERRUN}", "heap-overflow", "parent frees")
        self.assertEqual(len(errors_in(result)), 1)

    def test_in_a_handler_that_interrupted_the_allocator(self):
        for _ in range(10):
            self.assert_clean(self.play("in_handler"))

    def test_on_a_small_stack(self):
        self.assert_clean(self.play("on_small_stack"))


class Static(linkings.Static, OtherExits):
    pass


class Musl(linkings.Musl, OtherExits):
    pass


class StaticMusl(linkings.StaticMusl, OtherExits):
    pass


class ParkedThread(linkings.Linked):
    SOURCE = OtherExits.SOURCE

    def test_no_way_out_waits_for_ever(self):
        def leave(way):
            return self.play("thread_parked_in_allocator", way, options=f"report=found{way}")

        ways = (0, 2, 3)
        self.program()
        with ThreadPoolExecutor() as pool:
            results = [(each.returncode, each.stdout) for each in pool.map(leave, ways)]
        self.assertEqual(results, [(0, "flushed\n"), (0, ""), (0, "")])
        for way in ways:
            (record,) = read_records(self.dir / f"found{way}", "unchecked")
            self.assertEqual(record["reason"], "another thread never left an allocator call")
