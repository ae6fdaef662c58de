"""memrewrite --cc: how the runtime gets into a link."""

import shlex

from rewriter.common import HELPER, OVERRUN, RewriterCase
from support import LIB, MEMREWRITE, require

USER = "#include <stdlib.h>\nvoid *make(void);\nint main(void) { free(make()); return 0; }\n"


class Linking(RewriterCase):
    def assert_caught(self, program, marker="write"):
        result = self.call(program)
        self.assert_error(result, "heap-overflow", self.dir / "bug.c", marker)
        self.assert_note(result, "allocated", self.dir / "bug.c", "allocate")

    def setUp(self):
        super().setUp()
        self.write("bug.c", OVERRUN)

    def test_compilers_and_link_styles(self):
        require("clang", "musl-gcc", "ccache")
        self.write("inner.rsp", "'bug.c' -fno-tree-vrp")
        self.write("outer.rsp", '-DTEXT="a b" @inner.rsp')
        for command in (
            "gcc -O2 -flto -s -Wl,--as-needed bug.c -lm",
            "gcc -static -xc bug.c",
            "gcc @outer.rsp",
            "gcc -nodefaultlibs bug.c -lc -lgcc",
            f"gcc bug.c {shlex.quote(str(LIB / 'libmemdebug.a'))}",
            "clang -O1 -Werror -fvisibility=hidden bug.c",
            "musl-gcc -static bug.c",
            "ccache gcc bug.c",
            f"{shlex.quote(str(MEMREWRITE))} --cc gcc bug.c",
        ):
            with self.subTest(command):
                ccache = {"CCACHE_DIR": self.dir / "cache"}
                self.assert_clean(self.launch(*shlex.split(command), "-o", "program", env=ccache))
                self.assert_caught("./program")

    def test_correct_program_gets_mcheck_started_by_its_library_flag(self):
        require("musl-gcc")
        text = "#include <mcheck.h>\n#include <stdlib.h>\nvoid *p;\n"
        self.write("a.c", text + "int main(void) { return mprobe(p = malloc(1)) != MCHECK_OK; }\n")
        for cc, *flags in (["gcc"], ["gcc", "-static"], ["musl-gcc"]):
            self.assert_clean(self.call(self.build("a.c", *flags, "-lmcheck", cc=cc)))

    def test_partial_links_assembly_and_cplusplus(self):
        require("g++")
        self.write("extra.cpp", "#include <string>\nstd::string text(100, 'x');\n")
        self.launch("gcc", "-S", "bug.c")
        self.launch("gcc", "-c", "bug.s", "extra.cpp")
        self.launch("gcc", "-r", "bug.o", "extra.o", "-o", "both.o")
        self.assertIn("malloc", self.runtime_calls("both.o"))
        self.assert_caught(self.build("both.o", cc="g++"))

    def test_built_in_options_work_from_either_step(self):
        self.write("empty.c", "int unused;\n")
        for asked in (["--validate"], ["--options", "guard=32", "--options=validate=on"]):
            for step in ("bug.c", "empty.c", "link"):
                with self.subTest(asked=asked, step=step):
                    for source in ("bug.c", "empty.c"):
                        own = asked if step == source else []
                        self.rewrite("--level=calls", *own, "--cc", "gcc", "-c", source)
                    program = self.build("bug.o", "empty.o", rewriter=asked * (step == "link"))
                    self.assert_caught(program, "next call")
        program = self.build("-DMEM_VALIDATE", "bug.c", rewriter=["--level=calls"])
        self.assert_caught(program, "next call")

    def test_a_link_stays_up_to_date_by_the_linkers_dependency_file(self):
        require("make")
        self.launch("gcc", "-c", "bug.c")
        self.write("Makefile", "program:\n\tfalse\ninclude link.d\n")
        for flags in ("-Wl,--dependency-file=link.d", "-Xlinker --dependency-file -Xlinker link.d"):
            self.build("bug.o", *flags.split(), rewriter=["--validate"])
            self.assertIn("bug.o", (self.dir / "link.d").read_text())
            self.succeed("make", "--question", "program")
        (self.dir / "a space").symlink_to(LIB)
        self.build("bug.o", "a space/libmemdebug.a", "-Wl,--dependency-file=link.d")
        self.succeed("make", "--question", "program")

    def test_what_turns_rewriting_off(self):
        self.write("lib/vendor.c", HELPER)
        self.rewrite("--exclude", "lib/*", "--cc", "gcc", "-c", self.dir / "lib/vendor.c", "bug.c")
        self.assertEqual(self.runtime_calls("vendor.o"), set())
        self.assertIn("malloc", self.runtime_calls("bug.o"))
        self.write("unity.c", '#include "lib/vendor.c"\nvoid drop(void *p) { free(p); }\n')
        self.rewrite("--exclude", "lib/*", "--cc", "gcc", "-c", "unity.c")
        self.assertEqual(self.runtime_calls("unity.o"), {"free"})
        unlinked = self.call(MEMREWRITE, "--no-link-runtime", "--cc", "gcc", "bug.o")
        self.assertIn("undefined reference to `memdebug_malloc'", unlinked.stderr)
        self.succeed("gcc", "bug.c", "-o", "plain")
        disabled = self.build("-DMEMDEBUG_DISABLE", "bug.c", rewriter=["--validate"])
        self.assertEqual(disabled.read_bytes(), (self.dir / "plain").read_bytes())
        disabled = self.build("-Wp,-DMEMDEBUG_DISABLE", "bug.c")
        self.assertEqual(disabled.read_bytes(), (self.dir / "plain").read_bytes())

    def test_correct_shared_library_in_a_stock_program(self):
        self.write("helper.c", HELPER)
        self.write("user.c", USER)
        require("musl-gcc")
        for cc in ("gcc", "musl-gcc"):
            with self.subTest(cc):
                self.launch(cc, "-shared", "-fPIC", "-Wl,-z,defs", "helper.c", "-o", "libhelper.so")
                self.succeed(cc, "user.c", "./libhelper.so", "-o", "stock")
                self.assert_clean(self.call("./stock"))
                self.assert_clean(self.call(self.build("user.c", "./libhelper.so", cc=cc)))

    def test_a_program_that_hides_its_symbols_shares_one_heap_with_its_libraries(self):
        self.write("helper.c", HELPER)
        self.write("hide.map", "{ local: *; };")
        twice = "void *p = make(); free(p); free(p); /* again */"
        user = self.write("user.c", USER.replace("free(make());", twice))
        self.launch("gcc", "-shared", "-fPIC", "helper.c", "-o", "libhelper.so")
        for flag in ("-Wl,--exclude-libs,ALL", "-Wl,--version-script=hide.map"):
            result = self.call(self.build("user.c", "./libhelper.so", flag))
            self.assert_error(result, "double-free", user, "again")

    def test_correct_mocks_made_with_wrap_still_see_calls(self):
        self.write("helper.c", HELPER)
        self.write(
            "mock.c",
            """
            void *make(void);
            void *__wrap_malloc(unsigned long size) { return 0; }
            int main(void) { return make() != 0; }
            """,
        )
        self.launch("gcc", "-c", "helper.c", "mock.c")
        self.assert_clean(self.call(self.build("helper.o", "mock.o", "-Wl,--wrap=malloc")))

    def test_links_without_a_c_library_get_no_runtime(self):
        self.write("length.c", "unsigned long strlen(const char *s) { return *s != 0; }\n")
        self.write(
            "start.c", "#include <string.h>\nchar *s;\nvoid _start(void) { s += strlen(s); }\n"
        )
        self.rewrite("--validate", "--cc", "gcc", "-fno-stack-protector", "-c", "start.c")
        self.assertIn("strlen", self.runtime_calls("start.o"))
        program = self.build("-nostdlib", "-static", "start.o", "length.c")
        self.assertNotIn("memdebug_validate_all", self.succeed("nm", program).stdout)

    def test_the_installation_is_found_through_a_link_or_named(self):
        (self.dir / "tool").symlink_to(MEMREWRITE)
        self.succeed("./tool", "--cc", "gcc", "bug.c", "-o", "program")
        self.assert_caught("./program")
        cmake_directory = self.succeed("./tool", "--print-cmake-dir").stdout
        self.assertEqual(cmake_directory, f"{LIB}/cmake/memdebug\n")
        result = self.call("./tool", "--runtime-dir", "elsewhere", "--cc", "gcc", "bug.c")
        self.assert_refused(result, "elsewhere/libmemdebug.a")

    def test_pools_puts_the_stand_in_headers_first(self):
        self.write("a.c", "#include <valgrind/memcheck.h>\n")
        self.write("own/valgrind/memcheck.h", "\n")
        listing = self.rewrite("--pools", "--cc", "gcc", "-Iown", "-M", "a.c").stdout
        self.assertIn("memdebug/valgrind-compat/valgrind/memcheck.h", listing)

    def test_pools_overrides_a_copy_of_the_header_beside_the_source(self):
        guard = "#ifndef __VALGRIND_H\n#define __VALGRIND_H\n"
        self.write(
            "valgrind.h", guard + "#define VALGRIND_DESTROY_MEMPOOL(pool) (void)pool\n#endif"
        )
        text = '#include "valgrind.h"\nvoid f(void *p) { VALGRIND_DESTROY_MEMPOOL(p); }\n'
        self.write("a.c", text)
        self.assert_clean(self.rewrite("--pools", "--cc", "gcc", "-Wall", "-c", "a.c"))
        self.assertIn("pool_destroy_at", self.runtime_calls("a.o"))

    def test_pools_overrides_copies_of_the_headers_in_other_directories(self):
        self.write("include/valgrind.h", "#ifndef __VALGRIND_H\n#define __VALGRIND_H\n#endif")
        memcheck = """
            #ifndef __MEMCHECK_H
            #define __MEMCHECK_H
            #include "valgrind.h"
            enum { VG_USERREQ__MAKE_MEM_NOACCESS };
            #define VALGRIND_MAKE_MEM_NOACCESS(p, n) (void)p
            #endif
            """
        for header in ("tool/memcheck.h", "tool/renamed.h"):
            self.write(header, memcheck)
            use = "void f(void *p) { VALGRIND_MAKE_MEM_NOACCESS(p, 1); }"
            self.write("a.c", f'#include "{header}"\n{use}\n')
            self.assert_clean(self.rewrite("--pools", "--cc", "gcc", "-Iinclude", "-c", "a.c"))
            self.assertIn("pool_close_at", self.runtime_calls("a.o"))

    def test_sanitizers_that_replace_malloc_are_refused(self):
        result = self.call(MEMREWRITE, "--cc", "gcc", "-fsanitize=undefined,address", "bug.c")
        self.assert_refused(result, "-fsanitize=address cannot be combined")
        self.launch("gcc", "-fsanitize=address,undefined", "-fno-sanitize=address", "-c", "bug.c")
