"""Building the programs of this directory without the rewriter."""

import re
import signal
from pathlib import Path

from support import INCLUDE, LIB, Case, require

PROGRAMS = Path(__file__).resolve().parent / "programs"
PACKAGE = LIB / "libmemdebug-tcl.so"
ABORTED = -signal.SIGABRT
STRICT = ("-Wall", "-Wextra", "-Werror")
STATIC_RUNTIME = (LIB / "libmemdebug.a",)
SHARED_RUNTIME = (f"-L{LIB}", f"-Wl,-rpath,{LIB}", "-lmemdebug")

COUNTERS = (
    "total mallocs",
    "total frees",
    "current packets allocated",
    "current bytes allocated",
    "maximum packets allocated",
    "maximum bytes allocated",
)


class CompatCase(Case):
    def compile(self, *arguments, cc="gcc", output="program"):
        require(cc)
        self.succeed(cc, *STRICT, f"-I{INCLUDE}", *arguments, "-pthread", "-o", output)
        return self.dir / output

    def play(self, program, scenarios, **settings):
        return self.call(program, *scenarios.split(), **settings)

    def assert_prints(self, result, output):
        self.assertEqual((result.returncode, result.stderr, result.stdout), (0, "", output))


class GlibcCase(CompatCase):
    """self.source uses glibc's interface alone; glibc() runs it with glibc's own checks."""

    source = PROGRAMS / "mcheck.c"

    def glibc(self, scenarios, env=None):
        reference = self.dir / "reference"
        library = self.succeed("gcc", "-print-file-name=libc_malloc_debug.so.0").stdout.strip()
        if not Path(library).is_absolute():
            self.skipTest("glibc has no libc_malloc_debug.so.0")
        if not reference.exists():
            self.compile("-g", self.source, output=reference.name)
        return self.play(reference, scenarios, env={"LD_PRELOAD": library, **(env or {})})


class TclCase(CompatCase):
    def setUp(self):
        super().setUp()
        require("tclsh8.6", "pkg-config")
        if not PACKAGE.exists():
            self.skipTest("the Tcl package was not built")
        self.headers = self.succeed("pkg-config", "--cflags", "tcl8.6").stdout.split()
        relocations = self.succeed("readelf", "-Wr", self.library("libtcl8.6.so")).stdout
        if not re.search(r"JUMP_SLOT.* TclpFree ", relocations):
            self.skipTest("this Tcl was linked with -Bsymbolic")

    def library(self, name):
        path = Path(self.succeed("gcc", f"-print-file-name={name}").stdout.strip())
        if not path.is_absolute():
            self.skipTest(f"{name} is not installed")
        return path
