"""Runs the libFuzzer targets: briefly, or for MEMDEBUG_FUZZ_SECONDS each."""

import os
from pathlib import Path

from rewriter.common import SMALL, RewriterCase
from support import ROOT, TESTS, require

REWRITER = ROOT / "rewriter"
SOURCES = "util/*.c flags/*.c options.c core/edits.c core/functions.c core/lexer.c"
SOURCES += " core/nested.c launcher/outline.c source/diff.c source/prologue.c"
SEEDS = {
    "options": "-j4 -p build --style=ckalloc --wrapper x --options=a=b -i a.c --cc gcc -- -c",
    "response": "ccache gcc -x c - '-DA=\"b c\"' -MF a\\ b.d --sysroot=/ -std=gnu23 -Wl,-r -o",
    "text": SMALL
    + '# 1 "a.h" 1 3\n\n#define A R"x()x"\n__attribute__((malloc(f))) g() {read(a,b,c);}',
}


class Fuzzing(RewriterCase):
    def test_parsers(self):
        require("clang")
        # Only types are needed from libclang's headers, so any version's will do.
        headers = sorted(Path("/usr/lib").glob("llvm-*/include/clang-c"))
        compiler = ["clang", "-g", "-D_GNU_SOURCE", f"-I{REWRITER}", "-fno-sanitize-recover=all"]
        compiler += [f"-I{directory.parent}" for directory in headers[-1:]]
        sources = [path for pattern in SOURCES.split() for path in REWRITER.glob(pattern)]
        self.succeed(*compiler, "-fsanitize=fuzzer-no-link,address,undefined", "-c", *sources)
        seconds = os.environ.get("MEMDEBUG_FUZZ_SECONDS")
        limit = f"-max_total_time={seconds}" if seconds else "-runs=3000"
        for name, seed in SEEDS.items():
            with self.subTest(name):
                target = TESTS / f"unit/rewriter/fuzz_{name}.c"
                objects = self.dir.glob("*.o")
                self.succeed(*compiler, "-fsanitize=fuzzer,address,undefined", target, *objects)
                self.write(f"{name}/seed", seed)
                result = self.call("./a.out", "-seed=1", "-max_len=600", limit, name, timeout=None)
                self.assertEqual(result.returncode, 0, result.stderr[-5000:])
                print(name, result.stderr.splitlines()[-1])
