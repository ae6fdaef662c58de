"""Runs the libFuzzer target: briefly, or for MEMDEBUG_FUZZ_SECONDS."""

import os
import shutil

from support import LIB, ROOT, TESTS, Case

RUNTIME = ROOT / "runtime"
PARSERS = ("base/options.c", "base/text.c", "os/file.c", "report/suppressions.c")


class Fuzzing(Case):
    def test_options_and_suppressions(self):
        if not shutil.which("clang"):
            self.skipTest("clang is not installed")
        flags = (
            "-g",
            "-D_GNU_SOURCE",
            "-fsanitize=fuzzer,address,undefined",
            "-fno-sanitize-recover=all",
        )
        sources = (TESTS / "unit/runtime/fuzz_settings.c", *(RUNTIME / name for name in PARSERS))
        self.succeed("clang", *flags, f"-I{RUNTIME}", *sources, LIB / "libmemdebug.a")
        self.write("seeds/options", "validate,guard=1k:fail_site=a.c:12:tag='x':fence=after:help")
        self.write("seeds/suppressions", "# why\r\nleak:src/*.c:make_*\n*-free:?.c #\n")
        seconds = os.environ.get("MEMDEBUG_FUZZ_SECONDS")
        limit = f"-max_total_time={seconds}" if seconds else "-runs=600"
        result = self.call("./a.out", "-seed=1", "-max_len=9000", limit, "seeds", timeout=None)
        self.assertEqual(result.returncode, 0, result.stderr[-5000:])
        print(result.stderr.splitlines()[-1])
