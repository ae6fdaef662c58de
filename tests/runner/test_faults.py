"""`memdebug faults`: how runs are chosen, classed and reported."""

import json
import os
import pty
import re
import signal

from runner.prebuilt import PROGRAMS, ProgramCase
from support import MEMDEBUG, line_of, read_records

PATHS = PROGRAMS / "paths.c"


def line(marker):
    return line_of(PATHS, marker)


class Faults(ProgramCase):
    source = PATHS

    def sweep(self, paths, *flags, **settings):
        """Sweeps the named paths, and leaves each run's line and outcome in self.runs."""
        command = ("./program", *paths.split())
        result = self.call(MEMDEBUG, "faults", "--report=out", *flags, "--", *command, **settings)
        faults = read_records(self.dir / "out", "fault")
        self.runs = [(each["location"]["line"], each["outcome"]) for each in faults]
        return result

    def assert_finding(self, result, kind, where, failed):
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertRegex(
            result.stdout,
            rf"paths\.c:{line(where)}: error: .* at \S*paths\.c:{line(failed)} failed \[{kind}\]",
        )

    def test_each_class_of_run(self):
        result = self.sweep("recovers exits aborts crashes leaks corrupts hangs", "--timeout=6")
        expected = dict.fromkeys(("recovers", "exits", "aborts", "leaked"), "handled")
        expected.update(unchecked="crash", leaks="leak", corrupts="corruption", hangs="hang")
        self.assertEqual({name: dict(self.runs)[line(name)] for name in expected}, expected)
        self.assert_finding(result, "crash", "crash", "unchecked")
        self.assert_finding(result, "leak", "leaked", "leaks")
        self.assert_finding(result, "double-free", "second free", "corrupts")
        self.assert_finding(result, "hang", "waits", "hangs")
        self.assertIn(
            "9 runs: 5 handled (1 by a deliberate abort or panic), "
            "1 corruption, 1 crash, 1 hang, 1 leak\n",
            result.stdout,
        )
        self.assertEqual(self.succeed(MEMDEBUG, "report", "out").stdout, result.stdout)

    def test_handled_failures_pass_and_aborts_are_listed_apart(self):
        result = self.sweep("recovers exits aborts uses_libc")
        self.assertEqual((result.returncode, len(self.runs)), (0, 3), result.stdout)
        listed = rf"panic:\n.*:{line('aborts')} in aborts \(abort at .*:{line('abort')}\)\n\n"
        self.assertRegex(result.stdout, listed)

    def test_a_ckalloc_panic_is_handled(self):
        source = "#include <memdebug/ckalloc.h>\nint main(void) { ckfree(ckalloc(8)); }\n"
        self.build("-DTCL_MEM_DEBUG", self.write("panic.c", source))
        result = self.sweep("")
        self.assertEqual((result.returncode, self.runs), (0, [(2, "handled")]))
        self.assertIn("(panic at ", result.stdout)

    def test_coverage_counts_the_sites_that_were_never_reached(self):
        result = self.sweep("recovers wraps")
        sites = (
            len(re.findall(r"\b(m|re)alloc\(", PATHS.read_text())) + 1
        )  # Two calls of one wrapper.
        self.assertIn(f"coverage: 3 of {sites} allocation sites", result.stdout)
        self.assertRegex(result.stdout, rf"(?s)Never reached:.*:{line('hangs')} in hangs")

    def test_the_replay_line_repeats_the_run(self):
        result = self.sweep("recovers corrupts it's", "--persist", options="guard=32,report=x")
        replay = re.findall(r"^  (MEMDEBUG_OPTIONS=.*)$", result.stdout, re.MULTILINE)[-1]
        self.assertIn("guard=32", replay)
        self.assertNotIn("report=", replay)
        self.assert_error(self.call("sh", "-c", replay), "double-free", PATHS, "second free")

    def test_late_damage_comes_with_the_command_that_finds_the_write(self):
        result = self.sweep("overruns")
        self.assert_finding(result, "heap-overflow", "finds the overrun", "overruns")
        (command,) = re.findall(r"to stop at the write, run: (.*)", result.stdout)
        path = f"{MEMDEBUG.parent}:{os.environ['PATH']}"
        rerun = self.call("sh", "-c", command, env={"PATH": path})
        self.assertIn(f"paths.c:{line('stray write')}: error: ", rerun.stderr)

    def test_a_failed_realloc_that_overwrites_its_pointer_leaks(self):
        self.assert_finding(self.sweep("regrows"), "leak", "lost by realloc", "regrows")

    def test_a_program_that_skips_its_exit_handlers_draws_a_warning(self):
        self.assertIn("does not end through exit", self.sweep("loops vanishes").stderr)
        self.assertNotIn("warning", self.sweep("loops").stderr)

    def test_a_file_name_of_any_bytes_is_swept_shown_and_replayed(self):
        name = os.fsdecode(b"a b:1,[x]*'\x1b[2J\xe9.c")
        self.build("-g", self.write(name, PATHS.read_bytes()).name, rewriter=("--level", "calls"))
        result = self.sweep("corrupts")
        self.assertEqual(self.runs[-1], (line("corrupts"), "corruption"))
        self.assertIn("*'\\x1b[2J\\xe9.c:", result.stdout)
        self.assertIn("/* second free */", result.stdout)
        (replay,) = re.findall(r"^  (MEMDEBUG_OPTIONS=.*)$", result.stdout, re.MULTILINE)
        self.assertIn("[double-free]", self.call("bash", "-c", replay).stderr)

    def test_100000_allocations_from_20_sites_take_20_runs(self):
        body = "free(malloc(8));\n" * 20
        source = f"#include <stdlib.h>\nint main(void) {{ for (int i = 5000; i--;) {{\n{body}}} }}"
        self.build(self.write("many.c", source))
        self.assertEqual(self.sweep("").returncode, 0)
        self.assertEqual(self.runs, [(number, "handled") for number in range(3, 23)])
        report = json.loads(self.succeed(MEMDEBUG, "report", "--format=json", "out").stdout)
        self.assertEqual(sum(site["allocations"] for site in report["sites"]), 100_000)

    def test_the_callers_of_a_wrapper_are_distinct(self):
        self.sweep("wraps")
        self.assertEqual(list(dict(self.runs)), [line("first caller"), line("second caller")])

    def test_each_site_stack_or_allocation(self):
        for unit, count in (("site", 1), ("stack", 2), ("allocation", 4)):
            self.sweep("recovers loops", "--each", unit)
            self.assertEqual(self.runs, [(line("recovers"), "handled")] * count)

    def test_persist_fails_the_retry_too(self):
        self.assertEqual(self.sweep("retries").returncode, 0)
        self.assert_finding(
            self.sweep("retries", "--persist"), "crash", "trusts the retry", "first try"
        )

    def test_only_a_region(self):
        for unit in ("site", "allocation"):
            self.sweep("crashes marks crashes", "--region", "--each", unit)
            self.assertEqual(self.runs, [(line("in the region"), "handled")])

    def test_only_matching_files(self):
        source = """
            #include <stdlib.h>
            __attribute__((constructor)) static void early(void) { free(malloc(1)); }
        """
        self.build(PATHS, self.write("a:b, c.c", source))
        result = self.sweep("crashes", "--files", "*a:b, *")
        self.assertEqual((result.returncode, self.runs), (0, [(2, "handled")]))
        self.assertIn("coverage: 1 of 1 ", result.stdout)

    def test_findings_of_the_learning_run_are_reported_once_and_blame_no_site(self):
        result = self.sweep("recovers always_leaks always_overruns exits crashes")
        self.assertEqual(
            [run for run in self.runs if run[1] != "handled"], [(line("unchecked"), "crash")]
        )
        self.assertIn("2 findings even when no allocation fails", result.stderr)
        self.assertIn("\n3 findings\n", result.stdout)

    def test_a_crash_that_a_script_hides_is_found(self):
        result = self.call(MEMDEBUG, "faults", "sh", "-c", "cd /; $OLDPWD/program crashes; true")
        self.assert_finding(result, "crash", "crash", "unchecked")

    def test_a_crash_that_the_programs_own_handler_hides_is_found(self):
        source = """
            #include <signal.h>
            #include <stdlib.h>
            static void quit(int number) { _Exit(number); }
            int main(void) { signal(SIGSEGV, quit); char *volatile p = malloc(1); *p = 1; free(p); }
        """
        self.build(self.write("handler.c", source))
        self.sweep("")
        self.assertEqual(self.runs, [(4, "crash")])
        self.assertEqual(read_records(self.dir / "out", "fault")[0]["status"], signal.SIGSEGV)

    def test_an_abort_for_a_smashed_stack_is_not_deliberate(self):
        source = """
            #include <stdlib.h>
            int main(void) {
                char small[8], *block = malloc(40), *volatile buffer = block ? block : small;
                for (size_t i = 0; i < 40; i++) buffer[i] = 1;
                free(block);
            }
        """
        smash = self.write("smash.c", source)
        self.build("-fstack-protector-all", smash, rewriter=("--level", "calls"))
        self.sweep("")
        self.assertEqual(self.runs, [(3, "crash")])

    def test_a_death_that_leaves_no_record_is_a_crash(self):
        result = self.call(MEMDEBUG, "faults", "sh", "-c", "./program exits || kill -9 $$")
        self.assert_finding(result, "crash", "exits", "exits")
        self.assertIn("SIGKILL", result.stdout)

    def test_a_run_that_misses_its_site_is_not_called_handled(self):
        script = "./program recovers; if mkdir once; then ./program exits; fi"
        result = self.succeed(MEMDEBUG, "faults", "sh", "-c", script)
        self.assertIn("2 runs: 1 handled, 1 missed", result.stdout)
        self.assertRegex(result.stdout, rf"not made to fail:\n.*:{line('exits')} ")
        self.assertIn("1 run never came to the allocation", result.stderr)

    def test_every_run_gets_the_same_input(self):
        text = "x" * 300_000
        with self.write("text", "skipped" + text).open("rb", buffering=0) as file:
            file.seek(len("skipped"))
            for settings in ({"input": text}, {"stdin": file}):
                self.sweep("copies_input recovers wraps", **settings)
                self.assertEqual((self.dir / "inputs").read_text(), f"{sum(text.encode())}\n" * 4)
                (self.dir / "inputs").unlink()

    def test_an_input_that_never_ends_is_not_waited_for(self):
        reading, writing = os.pipe()
        self.addCleanup(os.close, reading)
        self.addCleanup(os.close, writing)
        self.assertEqual(self.sweep("recovers", stdin=reading).returncode, 0)

    def test_runs_overlap(self):
        # Each failed run waits for the other.
        script = """./program exits || { touch a; until [ -e b ]; do sleep 0.1; done; }
                    ./program aborts || { touch b; until [ -e a ]; do sleep 0.1; done; }"""
        result = self.succeed(MEMDEBUG, "faults", "-j2", "sh", "-c", script)
        self.assertIn("2 runs: 2 handled", result.stdout)

    def test_a_progress_bar_only_on_a_terminal(self):
        self.assertNotIn("[", self.sweep("wraps").stderr)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        settings = {"capture_output": False, "stdout": terminal, "stderr": terminal}
        self.sweep("wraps", env={"TERM": "xterm"}, **settings)
        os.close(terminal)
        self.assertRegex(os.read(screen, 4096), rb"\r\[#+\.+\] 1/2 runs")

    def test_a_command_that_dies_anyway_is_not_swept(self):
        result = self.call(MEMDEBUG, "faults", "sh", "-c", "./program exits; echo oops; kill $$")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"(?s)even when no allocation fails.*\| oops")

    def test_misuse(self):
        program = ["./program", "recovers"]
        for arguments, words in (
            ([], "command to run is missing"),
            (["./absent"], "cannot run ./absent: No such file"),
            (["true"], "is instrumented"),
            (["./program"], "nothing to fail"),
            (["--files=none.c", *program], "nothing to fail"),
            (["--each=line", *program], "site, stack or allocation, not 'line'"),
            (["--timeout=soon", *program], "--timeout takes a number"),
            (["-j0", *program], "--jobs takes a number"),
            (["-x", *program], "unknown option -x"),
            (["--report=absent/out", *program], "cannot write absent/out"),
            (["--timeout=3", "sh", "-c", "./program recovers; sleep 99"], "longer than --timeout"),
            (
                ["sh", "-c", "MEMDEBUG_OPTIONS=$MEMDEBUG_OPTIONS:fail_at=1 ./program exits"],
                "already",
            ),
        ):
            result = self.call(MEMDEBUG, "faults", *arguments)
            self.assertEqual(result.returncode, 2, arguments)
            self.assertIn(words, result.stderr)
