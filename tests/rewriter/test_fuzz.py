"""Runs the libFuzzer targets: briefly, or for MEMDEBUG_FUZZ_SECONDS each."""

import os
from pathlib import Path

from rewriter.common import SMALL, RewriterCase
from support import INCLUDE, ROOT, TESTS, require

REWRITER = ROOT / "rewriter"
SOURCES = [*ROOT.glob("base/*.c"), *REWRITER.glob("*/*.c"), REWRITER / "options.c"]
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
        compiler += [f"-I{ROOT}", *(f"-I{directory.parent}" for directory in headers[-1:])]
        compiler += [f"-I{INCLUDE}", '-DMEMREWRITE_LIBCLANG=""']
        instrumented = [*compiler, "-fsanitize=fuzzer-no-link,address,undefined", "-c"]
        for source in SOURCES:
            self.succeed(*instrumented, source, "-o", f"{source.parent.name}-{source.stem}.o")
        seconds = os.environ.get("MEMDEBUG_FUZZ_SECONDS")
        limit = f"-max_total_time={seconds}" if seconds else "-runs=600"
        for name, seed in SEEDS.items():
            with self.subTest(name):
                target = TESTS / f"unit/rewriter/fuzz_{name}.c"
                objects = self.dir.glob("*.o")
                self.succeed(*compiler, "-fsanitize=fuzzer,address,undefined", target, *objects)
                self.write(f"{name}/seed", seed)
                result = self.call("./a.out", "-seed=1", "-max_len=600", limit, name, timeout=None)
                self.assertEqual(result.returncode, 0, result.stderr[-5000:])
                print(name, result.stderr.splitlines()[-1])
