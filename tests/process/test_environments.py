"""The same bugs are found however the program is linked, limited, watched or emulated."""

import os
import platform
import re
import signal

from process.programs import HERE, LAUNCHER, ProgramCase, prepare
from support import MEMREWRITE, ROOT, errors_in, require

SOURCE = HERE / "planted.c"


class Detection:
    """The tests. Each class below runs them in one environment."""

    compiler = ("gcc",)
    prefix = ()

    @classmethod
    def launcher(cls):
        return LAUNCHER

    @classmethod
    def setUpClass(cls):
        require(cls.compiler[0], *cls.prefix[:1])
        super().setUpClass()
        cls.program = cls.compile("planted", *cls.launcher(), *cls.compiler, SOURCE)

    def run_scenario(self, name, options=None):
        return self.call(*self.prefix, self.program, name, options=options)

    def assert_abort(self, result, kind, marker):
        self.assert_error(result, kind, SOURCE, marker)
        self.assert_note(result, "was allocated here", SOURCE, "allocated")
        self.assertEqual(result.returncode, -signal.SIGABRT)

    def test_program_without_bugs(self):
        result = self.run_scenario("correct")
        self.assert_clean(result)
        self.assertIn("correct 1\n", result.stdout)

    def test_overflow(self):
        self.assert_abort(self.run_scenario("overflow"), "heap-overflow", "overflow")
        result = self.run_scenario("overflow", "accesses=off")
        self.assert_abort(result, "heap-overflow", "free after overflow")

    def test_validation(self):
        result = self.run_scenario("unchecked_overflow", "validate=on")
        self.assert_abort(result, "heap-overflow", "call after unchecked overflow")

    def test_access_that_faults(self):
        result = self.run_scenario("read_of_inaccessible_block")
        self.assert_error(result, "use-after-free", SOURCE, "inaccessible")
        self.assertIn("block[9] reads 4 bytes at offset 36", result.stderr)

    def test_fence(self):
        result = self.run_scenario("overflow", "fence=after:fence_align=1:accesses=off")
        self.assert_error(result, "heap-overflow", SOURCE, "overflow")

    def test_underflow(self):
        self.assert_abort(self.run_scenario("underflow"), "heap-underflow", "underflow")

    def test_write_after_free(self):
        self.assert_abort(
            self.run_scenario("write_after_free"), "use-after-free", "write after free"
        )
        result = self.run_scenario("write_after_free", "accesses=off")
        self.assert_abort(result, "use-after-free", "allocated")
        self.assert_note(result, "freed here", SOURCE, "free before write")

    def test_double_free(self):
        result = self.run_scenario("double_free")
        self.assert_abort(result, "double-free", "second free")
        self.assert_note(result, "freed here", SOURCE, "first free")

    def test_interior_free(self):
        self.assert_abort(self.run_scenario("interior_free"), "invalid-free", "interior free")

    def test_checked_call(self):
        self.assert_abort(self.run_scenario("long_copy"), "heap-overflow", "long copy")

    def test_leak(self):
        result = self.run_scenario("leak")
        self.assert_error(result, "leak", SOURCE, "allocated")
        self.assertIn("30 bytes leaked in 3 blocks", result.stderr)
        self.assertEqual((result.returncode, len(errors_in(result))), (23, 1))


class Clang(Detection, ProgramCase):
    compiler = ("clang",)


class Static(Detection, ProgramCase):
    compiler = ("gcc", "-static")


class StaticPie(Detection, ProgramCase):
    compiler = ("gcc", "-static-pie")


class Musl(Detection, ProgramCase):
    compiler = ("musl-gcc",)


class StaticMusl(Detection, ProgramCase):
    compiler = ("musl-gcc", "-static")


class SmallAddressSpace(Detection, ProgramCase):
    prefix = ("sh", "-c", 'ulimit -v 65536 && exec "$@"', "sh")


class StrictContainer(Detection, ProgramCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.prefix = (cls.compile("deny", "gcc", HERE.parent / "deny.c"), "all")


class Strace(Detection, ProgramCase):
    prefix = ("strace", "-f", "-o", "/dev/null")


class Gdb(Detection, ProgramCase):
    # The fence's signal is passed on, as a user's `continue` would.
    prefix = (
        "gdb",
        "-nx",
        "-batch",
        "-readnever",
        "-ex",
        "handle SIGSEGV nostop",
        "-ex",
        "run",
        "--args",
    )

    def run_scenario(self, name, options=None):
        """Replaces gdb's status and warnings with what it says of the program."""
        result = super().run_scenario(name, options)
        result.stderr = re.sub(r"(?m)^warning: .*\n", "", result.stderr)
        if exited := re.search(r"exited (normally|with code (\d+))", result.stdout):
            result.returncode = int(exited[2] or "0", 8)
        elif stopped := re.findall(r"(?:received|terminated with) signal (SIG\w+)", result.stdout):
            result.returncode = -signal.Signals[stopped[-1]]
        else:
            self.fail(result.stdout + result.stderr)
        return result


class OtherArchitecture(Detection, ProgramCase):
    machine = "x86_64" if platform.machine() == "aarch64" else "aarch64"
    compiler = (f"{machine}-linux-gnu-gcc",)
    prefix = (f"qemu-{machine}", "-L", f"/usr/{machine}-linux-gnu")

    @classmethod
    def launcher(cls):
        cmake = os.environ.get("MEMDEBUG_CMAKE", "cmake")
        runtime = cls.built / "runtime"
        settings = {
            "CMAKE_SYSTEM_NAME": "Linux",
            "CMAKE_SYSTEM_PROCESSOR": cls.machine,
            "CMAKE_C_COMPILER": cls.compiler[0],
            "CMAKE_BUILD_TYPE": "Release",
            "MEMDEBUG_WERROR": "ON",
        }
        prepare(cmake, "-S", ROOT, "-B", runtime, *(f"-D{k}={v}" for k, v in settings.items()))
        prepare(cmake, "--build", runtime, "--parallel", "2")
        return (MEMREWRITE, "--runtime-dir", runtime / "lib", "--cc")

    def test_the_leak_search_interrupts_no_call(self):
        source = HERE / "correct" / "stacks.c"
        program = self.compile(
            "stacks", *self.launcher(), *self.compiler, "-DNO_COROUTINES", source
        )
        scenario = "thread_in_a_call_that_is_never_restarted"
        self.assert_clean(self.call(*self.prefix, program, scenario))
