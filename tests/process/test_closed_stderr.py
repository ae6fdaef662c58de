"""A report still arrives when the program has closed stderr, and never lands in its files."""

import signal

from process.programs import HERE, LAUNCHER, ProgramCase

SOURCE = HERE / "closed_stderr.c"


class ClosedStandardError(ProgramCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.program = cls.compile("program", *LAUNCHER, "gcc", SOURCE)

    def assert_arrives(self, scenario):
        self.assert_error(self.call(self.program, scenario), "double-free", SOURCE, "second free")

    def assert_data_is_untouched(self):
        self.assertEqual((self.dir / "data").read_text(), "")

    def test_closed(self):
        self.assert_arrives("closed")

    def test_closed_by_an_exit_handler(self):
        self.assert_only_the_planted_leak(self.call(self.program, "closed_at_exit", 1))

    def test_descriptor_reused(self):
        self.assert_arrives("reused")
        self.assert_data_is_untouched()

    def test_descriptor_reused_in_a_child(self):
        self.assert_arrives("reused_in_a_child")
        self.assert_data_is_untouched()

    def test_every_descriptor_reused(self):
        self.assertEqual(self.call(self.program, "all_reused").returncode, -signal.SIGABRT)
        self.assert_data_is_untouched()

    def test_started_without_one(self):
        result = self.call("sh", "-c", 'exec "$0" never_open 2>&-', self.program)
        self.assertEqual(result.returncode, -signal.SIGABRT)
        self.assert_data_is_untouched()
