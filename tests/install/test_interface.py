"""The shared library's interface, and whether man pages and completion know every flag."""

import re
import shlex

from cmake.projects import ProjectCase
from support import INCLUDE, LIB, MEMDEBUG, MEMREWRITE, ROOT, require

COMMANDS = [[MEMREWRITE], *([MEMDEBUG, name] for name in ("run", "faults", "report"))]


class SharedLibrary(ProjectCase):
    def declared(self):
        """The symbols behind the public prototypes, which a label may name differently."""
        headers = sorted((INCLUDE / "memdebug").glob("*.h"))
        includes = "".join(f'#include "{header}"\n' for header in headers)
        self.succeed("gcc", "-xc", "-fsyntax-only", "-aux-info", "prototypes", "-", input=includes)
        prototypes = (self.dir / "prototypes").read_text()
        names = re.findall(r"/memdebug/.* extern .*?(\w+) \((?!\*)", prototypes)
        self.write("uses.c", f"{includes}void *uses[] = {{{', '.join(names)}}};")
        self.succeed("gcc", "-c", "uses.c")
        return set(re.findall(r" U (\w+)", self.succeed("nm", "uses.o").stdout))

    def exports(self, library):
        listing = self.succeed("nm", "--dynamic", "--defined-only", library).stdout
        symbols = (line.split() for line in listing.splitlines())
        return {name.split("@")[0] for _, kind, name in symbols if kind != "A"}

    def test_soname_has_a_version(self):
        dynamic = self.succeed("readelf", "--dynamic", LIB / "libmemdebug.so").stdout
        self.assertEqual(re.findall(r"SONAME.*\[(.*)\]", dynamic), ["libmemdebug.so.0"])

    def test_exports_are_the_public_headers_and_what_replaces_libc(self):
        declared = self.declared()
        self.assertIn("memdebug_malloc", declared)

        libc = self.succeed("gcc", "-print-file-name=libc.so.6").stdout.strip()
        exported = self.exports(LIB / "libmemdebug.so")
        # Only the newest C libraries have C23's sized frees.
        standard = self.exports(libc) | {"free_sized", "free_aligned_sized"}
        self.assertEqual(exported - standard, declared - standard)
        self.assertLessEqual({"malloc", "calloc", "realloc", "free"}, exported)

    def test_valgrind_can_tell_the_frees_apart(self):
        listing = self.succeed("nm", "--dynamic", "--defined-only", LIB / "libmemdebug.so").stdout
        addresses = re.findall(r"(?m)^(\w+) \w free(?:_sized|_aligned_sized)?\b", listing)
        self.assertEqual(len(set(addresses)), 3, addresses)


class Manuals(ProjectCase):
    def flags(self, command):
        described = re.findall(r"^ +(-.*?)(?:  |$)", self.succeed(*command, "--help").stdout, re.M)
        flags = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", " ".join(described)))
        self.assertTrue(flags)
        return flags

    def complete(self, *words):
        script = f"""
            source {shlex.quote(str(ROOT / "completion" / words[0]))}
            COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
            _{words[0]}
            printf '%s\\n' "${{COMPREPLY[@]}}"
        """
        result = self.call("bash", "-c", script)
        self.assert_clean(result)
        return set(result.stdout.splitlines()) - {""}

    def test_man_pages_are_well_formed_and_describe_every_flag(self):
        require("groff")
        for command in COMMANDS:
            page = ROOT / "docs" / "man" / f"{command[0].name}.1"
            rendered = self.call("groff", "-man", "-ww", "-Tascii", "-P-cbou", page)
            self.assert_clean(rendered)
            documented = set(re.findall(r"--[a-z][a-z-]*", rendered.stdout))
            self.assertEqual(self.flags(command) - documented, set())

    def test_completion_offers_exactly_the_flags(self):
        for command in COMMANDS:
            offered = self.complete(command[0].name, *command[1:], "--")
            self.assertEqual(offered - {"--", "--help"}, self.flags(command) - {"--help"})

    def test_completion_of_values(self):
        self.assertEqual(self.complete("memdebug", "r"), {"run", "report"})
        self.assertEqual(self.complete("memdebug", "report", "--format", "j"), {"json", "junit"})
        self.assertIn("gcc", self.complete("memrewrite", "--cc", "gc"))
        self.assertIn("gcc", self.complete("memdebug", "run", "--", "gc"))
        self.assertEqual(self.complete("memrewrite", "--cc", "gcc", "--v"), set())
