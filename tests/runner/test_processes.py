"""A timeout or an interrupt ends the run's processes, and no others."""

import os
import signal
import subprocess
import time
from pathlib import Path

from runner.prebuilt import PROGRAMS, ProgramCase
from support import MEMDEBUG, STEERING

# Starts two processes that ignore polite signals, one of them in a session of its own.
STUBBORN = """
    trap '' INT TERM ABRT
    sleep 300 & echo $! >>pids
    setsid sleep 300 & echo $! >>pids
    trap - INT TERM ABRT
    touch started
    wait
"""
ON_FAILURE = "./program exits || . ./stubborn"


class Processes(ProgramCase):
    source = PROGRAMS / "paths.c"

    def setUp(self):
        super().setUp()
        self.write("stubborn", STUBBORN)
        (self.dir / "tmp").mkdir()
        # A shell starts its background jobs, which may be these tests, with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.bystander = self.start("sleep", "300")

    def start(self, *command):
        environment = {key: value for key, value in os.environ.items() if key not in STEERING}
        process = subprocess.Popen(
            command,
            cwd=self.dir,
            env={**environment, "TMPDIR": str(self.dir / "tmp")},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)

    def survivors(self):
        pids = (self.dir / "pids").read_text().split()
        self.assertTrue(pids)
        return [pid for pid in pids if Path("/proc", pid).exists()]

    def assert_only_the_run_ended(self):
        self.assertEqual(self.survivors(), [])
        self.assertIsNone(self.bystander.poll())
        self.assertEqual(list((self.dir / "tmp").iterdir()), [])

    def signal_when_started(self, number, *arguments):
        runner = self.start(MEMDEBUG, *arguments)
        self.wait_for((self.dir / "started").exists)
        runner.send_signal(number)
        return runner.wait(120)

    def test_timeout(self):
        runner = self.start(MEMDEBUG, "faults", "--timeout=5", "sh", "-c", ON_FAILURE)
        self.assertEqual(runner.wait(120), 1)
        self.assert_only_the_run_ended()

    def test_an_interrupted_sweep_keeps_what_it_has(self):
        script = "./program recovers; " + ON_FAILURE
        flags = ("-j1", "--timeout=300", "--report=out")
        status = self.signal_when_started(signal.SIGINT, "faults", *flags, "sh", "-c", script)
        self.assertEqual(status, -signal.SIGINT)
        self.assert_only_the_run_ended()
        self.assertIn("1 run: 1 handled", self.succeed(MEMDEBUG, "report", "out").stdout)

    def test_run_passes_a_signal_on(self):
        status = self.signal_when_started(signal.SIGTERM, "run", "sh", "stubborn")
        self.assertEqual(status, 128 + signal.SIGTERM)
        self.assert_only_the_run_ended()

    def test_the_runs_end_even_if_memdebug_is_killed(self):
        self.signal_when_started(signal.SIGKILL, "faults", "sh", "stubborn")
        self.wait_for(lambda: not self.survivors())
        self.assertIsNone(self.bystander.poll())

    def test_run_leaves_a_daemon_alone_and_says_so(self):
        script = "./program; sleep 300 >/dev/null 2>&1 & echo $! >pids"
        result = self.succeed(MEMDEBUG, "run", "sh", "-c", script)
        (daemon,) = self.survivors()
        os.kill(int(daemon), signal.SIGKILL)
        self.assertIn("left processes running", result.stderr)
