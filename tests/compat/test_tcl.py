"""libmemdebug-tcl.so and <memdebug/ckalloc.h> with the system's Tcl."""

import sys

from compat.common import COUNTERS, PACKAGE, PROGRAMS, SHARED_RUNTIME, STATIC_RUNTIME, TclCase
from support import INCLUDE, LIB, line_of

EXTENSION = PROGRAMS / "extension.c"
EMBEDDER = PROGRAMS / "embedder.c"
HEADER = ("-include", INCLUDE / "memdebug" / "ckalloc.h")
EXCHANGED = "from Tcl and back\n"

PRELOADED = {"LD_PRELOAD": PACKAGE}
ON_THE_PATH = {"TCLLIBPATH": f"{{{LIB}}}"}

BUGS = [
    ("ext overrun", "heap-overflow", "overrun freed"),
    ("ext overrun_result; list", "heap-overflow", "result allocated"),
    ("ext double_free", "double-free", "second free"),
    ("ext keep overrun_kept validate_all", "heap-overflow", "validated"),
    ("ext leak", "leak", "leaked"),
]


class ExtensionCase(TclCase):
    def extension(self, *flags, stubs=True, libraries=()):
        linking = ("-DUSE_TCL_STUBS", "-ltclstub8.6", "-Wl,-z,defs") if stubs else ("-ltcl8.6",)
        arguments = ("-shared", "-fPIC", *self.headers, *flags, EXTENSION, *linking, *libraries)
        self.compile(*arguments, output="libext.so")

    def embedder(self, *arguments):
        return self.compile(*self.headers, EMBEDDER, EXTENSION, *arguments)

    def tclsh(self, script, env, **settings):
        return self.call("tclsh8.6", self.write("script.tcl", script), env=env, **settings)

    def assert_finds_bugs(self, run):
        for script, kind, marker in BUGS:
            with self.subTest(script):
                self.assert_error(run(script), kind, EXTENSION, marker)


class Scripts(ExtensionCase):
    def both_ways(self, script):
        yield self.tclsh(script, PRELOADED)
        yield self.tclsh(f"package require memdebug\n{script}", ON_THE_PATH)

    def test_correct_info_follows_the_script(self):
        script = """
            proc bytes {} { lindex [split [memory info] \\n] 3 3 }
            proc churn {} { lsort [split [dict create a [string repeat x 5000]] {}]; bytes }
            set before [bytes]
            set big [string repeat x 1000000]
            puts [expr {([bytes] - $before) / 100000}]
            unset big
            puts [expr {abs([bytes] - $before) < 20000}]
            foreach round {1 2 3 4} { set previous [churn]; set last [churn] }
            puts [expr {$last - $previous}]
            puts -nonewline [memory info ignored words]
        """
        lines = "".join(rf"{name:25} [ \d]{{9}}\d\n" for name in COUNTERS)
        for result in self.both_ways(script):
            self.assert_clean(result)
            self.assertRegex(result.stdout, rf"\A10\n1\n0\n{lines}\Z")

    def test_correct_with_child_interpreters_processes_and_finalization(self):
        script = """
            interp create child
            interp create -safe safe
            puts [list [child eval {info commands memory}] [safe eval {info commands memory}]]
            interp delete child
            puts [exec echo [package require memdebug]]
            puts [exec [info nameofexecutable] << {puts [clock format 0 -gmt 1 -format %Y]}]
        """
        for finalize in ({}, {"TCL_FINALIZE_ON_EXIT": 1}):
            result = self.tclsh(script, {**PRELOADED, **finalize})
            self.assert_clean(result)
            self.assertRegex(result.stdout, r"\Amemory \{\}\n[\d.]+\n1970\n\Z")

    def test_subcommands(self):
        script = """
            memory tag {first: "a", 'b'}
            set kept [string repeat x 4321]
            memory tag {}
            memory active now
            memory onexit replaced
            checkmem last
            memory init off
            memory validate on
            memory trace on
            set traced [string repeat y 1234]
            memory trace off
        """
        for result in self.both_ways(script):
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertRegex(result.stderr, r"\A(ck(alloc|free) [0-9a-f]+ \d+ unknown 0\n)+\Z")
            self.assertIn(" 1235 unknown 0\n", result.stderr)
            for name in ("now", "last"):
                listing = (self.dir / name).read_text()
                self.assertIn("  4322 @ unknown 0 first: \"a\", 'b'\n", listing)
                (self.dir / name).unlink()
            self.assertFalse((self.dir / "replaced").exists())

    def test_errors_are_in_the_words_of_tcl(self):
        errors = {
            "memory": 'wrong # args: should be "memory option [args..]"',
            "memory active": 'wrong # args: should be "memory active file"',
            "memory display a b": 'wrong # args: should be "memory display file"',
            "memory tag": 'wrong # args: should be "memory tag string"',
            "memory validate": 'wrong # args: should be "memory validate on|off"',
            "memory break_on_malloc": 'wrong # args: should be "memory break_on_malloc count"',
            "checkmem": 'wrong # args: should be "checkmem fileName"',
            "memory trace_on_at_malloc x": 'expected integer but got "x"',
            "memory trace {}": 'expected boolean value but got ""',
            "memory active no/file": "error accessing no/file: no such file or directory",
            "memory objs file": "memory objs needs a Tcl that was built with TCL_MEM_DEBUG",
            "memory inf": 'bad option "inf": should be active, break_on_malloc, info, init, objs, '
            "onexit, tag, trace, trace_on_at_malloc, or validate",
        }
        script = "".join(f'puts "[catch {{{command}}} text] $text"\n' for command in errors)
        expected = "".join(f"1 {message}\n" for message in errors.values())
        self.assert_prints(self.tclsh(script, PRELOADED), expected)

    def test_correct_tcltest_tags_blocks_with_its_tests(self):
        self.extension("-DTCL_MEM_DEBUG")
        script = """
            package require tcltest
            load ./libext.so
            tcltest::test ext-1.1 {} -body { ext exchange } -result {from Tcl and back}
            tcltest::test ext-1.2 {} -body { ext keep }
            memory active blocks
            tcltest::cleanupTests
        """
        for result in self.both_ways(script):
            self.assert_clean(result)
            self.assertRegex(result.stdout, r"Total\s+2\s+Passed\s+2")
            kept = f" 77 @ {EXTENSION} {line_of(EXTENSION, 'kept')} ext-1.2\n"
            self.assertIn(kept, (self.dir / "blocks").read_text())


class Extensions(ExtensionCase):
    CORRECT = "load ./libext.so; ext keep release_early; puts [ext exchange]"

    def test_correct_extensions_draw_no_report(self):
        for flags, stubs in [
            ((), True),
            (("-DTCL_MEM_DEBUG",), True),
            (("-DTCL_MEM_DEBUG",), False),
        ]:
            self.extension(*flags, stubs=stubs)
            for finalize in ({}, {"TCL_FINALIZE_ON_EXIT": 1}):
                with self.subTest(flags=flags, stubs=stubs, finalize=finalize):
                    self.assert_prints(
                        self.tclsh(self.CORRECT, {**PRELOADED, **finalize}), EXCHANGED
                    )

    def test_correct_blocks_from_before_the_package_go_back_to_tcl(self):
        self.extension("-DTCL_MEM_DEBUG")
        script = self.CORRECT.replace(";", "; package require memdebug;", 1)
        for heap in ({}, {"LD_PRELOAD": LIB / "libmemdebug.so"}):
            self.assert_prints(self.tclsh(script, {**ON_THE_PATH, **heap}), EXCHANGED)

    def test_tcl_mem_debug_gives_lines_when_preloaded(self):
        for stubs in (True, False):
            self.extension("-DTCL_MEM_DEBUG", stubs=stubs)
            self.assert_finds_bugs(lambda bug: self.tclsh(f"load ./libext.so; {bug}", PRELOADED))

    def test_and_after_package_require(self):
        self.extension("-DTCL_MEM_DEBUG")
        start = "load ./libext.so; package require memdebug"
        self.assert_finds_bugs(lambda bug: self.tclsh(f"{start}; {bug}", ON_THE_PATH))
        self.assert_clean(self.tclsh(f"{start}; ext keep dump", ON_THE_PATH))
        self.assertIn(f" 77 @ {EXTENSION} ", (self.dir / "dumped").read_text())

    def test_an_ordinary_extension_is_guarded_too(self):
        self.extension("-g")
        result = self.tclsh("load ./libext.so; ext overrun", PRELOADED)
        self.assert_error(result, "heap-overflow", EXTENSION, "overrun freed")
        self.assert_note(result, "allocated", EXTENSION, "overrun allocated")

    def test_validation_stops_at_the_next_allocation_of_tcl(self):
        self.extension("-DTCL_MEM_DEBUG")
        script = "load ./libext.so; memory validate on; ext keep overrun_kept; puts [clock clicks]"
        result = self.tclsh(script, PRELOADED)
        self.assert_error(result, "heap-overflow", EXTENSION, "kept")
        self.assertEqual(result.stdout, "")

    def test_the_header_needs_no_package(self):
        self.extension(*HEADER, libraries=SHARED_RUNTIME)
        self.assert_prints(self.tclsh(self.CORRECT, {}), EXCHANGED)
        self.assert_finds_bugs(lambda bug: self.tclsh(f"load ./libext.so; {bug}", {}))

    def test_correct_with_debugging_off_it_is_the_allocator_of_tcl(self):
        self.extension(*HEADER, "-DMEMDEBUG_DISABLE")
        self.assert_prints(self.tclsh(self.CORRECT, {}), EXCHANGED)


class Embedding(ExtensionCase):
    CORRECT = "ext keep release_early exchange"

    def test_the_header_before_or_after_tcl_h(self):
        for first in ((), ("-include", "tcl.h"), ("-DTCL_MEM_DEBUG", "-include", "tcl.h")):
            with self.subTest(first):
                program = self.embedder(*first, *HEADER, "-ltcl8.6", *STATIC_RUNTIME)
                self.assert_prints(self.call(program, self.CORRECT), EXCHANGED)
        self.assert_finds_bugs(lambda bug: self.call(program, bug))

    def test_a_panic_goes_to_the_handler_of_tcl(self):
        program = self.embedder(*HEADER, "-ltcl8.6", *SHARED_RUNTIME)
        line = line_of(EXTENSION, "kept")
        result = self.call(program, "ext keep", options=f"fail_site=extension.c:{line}")
        message = f"panic: unable to alloc 77 bytes, {EXTENSION} line {line}"
        self.assertEqual((result.returncode, result.stdout), (7, message))

    def test_correct_init_memory_and_its_equivalent(self):
        for function in ("Tcl_InitMemory", "Memdebug_Init"):
            flags = ("-DTCL_MEM_DEBUG", f"-DINIT_MEMORY={function}", f"-Wl,-rpath,{LIB}")
            program = self.embedder(*flags, PACKAGE, "-ltcl8.6")
            self.assert_prints(self.call(program, f"memory info; {self.CORRECT}"), EXCHANGED)

    def test_preloaded_into_a_host_that_loads_tcl_later_and_privately(self):
        host = """
            import ctypes
            tcl = ctypes.CDLL("libtcl8.6.so", ctypes.RTLD_LOCAL)
            tcl.Tcl_FindExecutable(None)
            tcl.Tcl_CreateInterp.restype = ctypes.c_void_p
            interp = ctypes.c_void_p(tcl.Tcl_CreateInterp())
            script = b"interp create child; child eval {puts [lindex [memory info] 2]}"
            raise SystemExit(tcl.Tcl_Eval(interp, script))
        """
        result = self.call(sys.executable, self.write("host.py", host), env=PRELOADED)
        self.assert_clean(result)
        self.assertGreater(int(result.stdout), 0)

    def test_a_tcl_that_cannot_be_redirected_keeps_its_allocator_and_says_so(self):
        archive = self.library("libtcl8.6.a")
        for exports in ((), ("-rdynamic",)):
            self.library("libz.so")
            program = self.embedder(*HEADER, *exports, archive, "-lz", "-lm", *STATIC_RUNTIME)
            result = self.call(program, self.CORRECT)
            self.assertEqual((result.returncode, result.stdout), (0, EXCHANGED))
            self.assertRegex(result.stderr, r"\Amemdebug: .* are not checked, because .*\n\Z")
