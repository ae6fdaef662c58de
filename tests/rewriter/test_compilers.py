"""The one-word compilers, and the launcher's settings as a compiler cache sees them."""

from rewriter.common import HELPER, OVERRUN, SMALL, RewriterCase
from support import MEMREWRITE, require

BIN = MEMREWRITE.parent
GCC = BIN / "memdebug-gcc"


class OneWordCompilers(RewriterCase):
    def test_each_launches_its_compiler(self):
        require("g++", "clang", "clang++", "cc")
        for name in ("gcc", "g++", "clang", "clang++", "cc"):
            launched = self.succeed(BIN / f"memdebug-{name}", "--version").stdout
            self.assertEqual(launched, self.succeed(name, "--version").stdout)

    def test_options_come_from_the_environment(self):
        source = self.write("a.c", OVERRUN)
        for options, marker in (
            ("", "write"),
            ("--level calls", "release"),
            ("--level=calls --options 'validate=on'", "next call"),
        ):
            self.succeed(GCC, "a.c", env={"MEMREWRITE_OPTIONS": options})
            self.assert_error(self.call("./a.out"), "heap-overflow", source, marker)

    def test_a_link_of_any_such_name_is_a_compiler(self):
        require("musl-gcc")
        self.write("a.c", HELPER)
        (self.dir / "memdebug-musl-gcc").symlink_to(MEMREWRITE)
        self.succeed("./memdebug-musl-gcc", "-c", "a.c")
        self.assertIn("malloc", self.runtime_calls("a.o"))

    def test_bad_options_are_blamed_on_the_variable(self):
        for options, cause in (
            ("--levle calls", "unknown option '--levle'"),
            ("--level", "--level needs a value"),
            ("--cc clang", "--cc has no place"),
            ("--diff", "--diff and --cc"),
            ("calls", "'calls' cannot come"),
        ):
            result = self.call(GCC, "--version", env={"MEMREWRITE_OPTIONS": options})
            self.assert_refused(result, "MEMREWRITE_OPTIONS: ", cause)


class Caches(RewriterCase):
    def setUp(self):
        super().setUp()
        require("ccache")
        self.write("a.c", SMALL)

    def cached(self, *command, options=""):
        # Without the sloppiness, a file written this second would turn the direct mode off.
        env = {
            "CCACHE_DIR": self.dir / "cache",
            "CCACHE_SLOPPINESS": "include_file_mtime,include_file_ctime",
            "MEMREWRITE_OPTIONS": options,
        }
        return self.succeed(*command, env=env)

    def object_from(self, *command, **settings):
        self.cached(*command, "-MD", "-c", "a.c", "-o", "a.o", **settings)
        return (self.dir / "a.o").read_bytes()

    def hits(self):
        lines = self.cached("ccache", "--print-stats").stdout.splitlines()
        return sum(int(line.split()[1]) for line in lines if "_cache_hit" in line)

    def test_a_cache_in_front_never_gives_the_object_of_other_settings(self):
        builds = [
            ([MEMREWRITE, "--cc", "gcc", "-DMEMDEBUG_DISABLE"], ""),
            ([MEMREWRITE, "--cc", "gcc"], ""),
            ([MEMREWRITE, "--cc", "gcc", "-DMEM_VALIDATE"], ""),
            ([GCC], "--exclude a.c"),
            ([GCC], "--level calls"),
            ([GCC], ""),
        ]
        wanted = [self.object_from(*command, options=options) for command, options in builds]
        for hits in (0, len(builds)):
            for (command, options), expected in zip(builds, wanted, strict=True):
                got = self.object_from("ccache", *command, options=options)
                self.assertTrue(got == expected, (command, options))
            self.assertEqual(self.hits(), hits)

    def test_a_cache_behind_holds_the_rewritten_object(self):
        command = (MEMREWRITE, "--cc", "ccache", "gcc", "-g")
        first = self.object_from(*command)
        (self.dir / "a.d").unlink()
        self.assertTrue(self.object_from(*command) == first)
        self.assertEqual(self.hits(), 2)  # the front end's run, and the one that makes code
        self.assertIn("a.o: a.c", (self.dir / "a.d").read_text())

    def test_the_preprocessor_gives_no_other_tokens(self):
        require("clang")
        for cc in ("gcc", "clang"):
            outputs = [
                self.succeed(*launcher, cc, "-std=c89", "-pedantic", "-Werror", "-E", "a.c").stdout
                for launcher in ([], [MEMREWRITE, "--level=calls", "--cc"])
            ]
            self.assertIn('"<memrewrite --level=calls', outputs[1])
            plain, launched = (
                [line for line in output.splitlines() if line.strip() and line[0] != "#"]
                for output in outputs
            )
            self.assertEqual(launched, plain)
