"""Options, from each place that they can come from."""

import re

from runtime.common import PROGRAMS, RuntimeCase
from support import INCLUDE, LIB, ROOT, errors_in, line_of, read_records


class Steering(RuntimeCase):
    SOURCE = PROGRAMS / "steering.c"


class Validation(Steering):
    def last_allocation(self, result):
        self.assert_error(result, "heap-overflow", self.SOURCE, "counted")
        return int(result.stdout.split()[-1])

    def test_each_way_to_turn_it_on(self):
        for result in (
            self.play("damage_early", options="validate"),
            self.play("damage_early", env={"MEM_VALIDATE": 1}),
            self.call(self.program("-DMEM_VALIDATE"), "damage_early"),
        ):
            self.assertRegex(errors_in(result)[0], "heap-overflow")
            self.assertNotIn("allocation 3", result.stdout)
        self.expect("by_call", "heap-overflow", "after the call")

    def test_the_environment_overrides_what_was_built_in(self):
        self.expect("by_call", "heap-overflow", "its own free", env={"MEM_VALIDATE": 0})

    def test_from_and_every(self):
        self.assertEqual(
            self.last_allocation(self.play("damage_early", options="validate_from=7")), 7
        )
        sparse = self.play("damage_early", options="validate_from=7:validate_every=5")
        self.assertEqual(self.last_allocation(sparse), 11)

    def test_on_demand(self):
        result = self.expect("on_demand", "heap-overflow", "unsound", options="on_error=continue")
        self.expect_note(result, "last seen intact here", "sound")
        self.assertEqual((result.returncode, len(errors_in(result))), (23, 1))

    def test_plain_link_with_either_library(self):
        """With no rewriting, calls are known by their return address."""
        for library in ((LIB / "libmemdebug.a",), (f"-L{LIB}", "-lmemdebug", f"-Wl,-rpath,{LIB}")):
            self.succeed("gcc", "-g", f"-I{INCLUDE}", self.SOURCE, *library)
            result = self.call("./a.out", "on_demand")
            self.assert_error(result, "heap-overflow", self.SOURCE, "unsound")
            self.assertRegex(result.stderr, r"steering\.c:\d+: note: block #L\d+ was allocated")


class Parsing(Steering):
    def test_mistakes_are_named(self):
        cases = {
            "valdate=1": "unknown option 'valdate'; did you mean 'validate'?",
            "fence=aftr": "did you mean 'after'?",
            "guard=1m": "from 0 to 4096",
            "log='open": "no closing quote",
            "watch=7": "expected BLOCK+OFFSET",
            "fail_site=a.c": "expected FILE:LINE",
            "fail_stack=xyz": "hexadecimal",
            "checkpoint_signal=SEGV": "expected a signal",
            "checkpoint_signal=9": "cannot be caught",
        }
        for options, words in cases.items():
            result = self.play("nothing", options=options)
            self.assertEqual(result.returncode, 2, options)
            self.assertIn(words, result.stderr)
        self.assertIn(
            "MEM_VALIDATE: bad value", self.play("nothing", env={"MEM_VALIDATE": "x"}).stderr
        )

    def test_help_lists_every_option(self):
        declared = re.findall(
            r"^[A-Z]+\((\w+),", (ROOT / "runtime/base/options.def").read_text(), re.M
        )
        listed = re.findall(r"^  (\w+)=", self.play("nothing", options="help").stderr, re.M)
        self.assertEqual(listed, declared)

    def test_fills(self):
        self.assertEqual(self.play("fills").stdout, "cd fd dd\n")
        self.assertEqual(self.play("fills", options="init=off").stdout, "00 fd dd\n")


class Faults(Steering):
    def test_threads_leave_no_gaps_in_a_small_programs_numbers(self):
        for turn in range(3):
            result = self.expect(f"taking_turns {turn}", "heap-overflow", "the thread's block")
            self.assertIn(f"block #{2 * turn + 2} was allocated", result.stderr)

    def test_choosing_what_fails(self):
        site = f"fail_site={self.place('in the region')}"
        cases = {
            "fail_at=3": "++-+",
            "fail_at=2:fail_persist": "+---",
            "fail_at=5": "++++",
            "fail_at=2:fail_region": "+++-",
            "fail_at=1:fail_files=other*": "++++",
            site: "+-++",
            f"{site}:fail_persist:fail_region": "+-+-",
        }
        for options, outcomes in cases.items():
            result = self.play("attempts", options=options)
            self.assert_clean(result)
            self.assertEqual(result.stdout, outcomes, options)

    def test_profile_selects_each_site(self):
        for profile in ("sites", "stacks"):
            self.play("attempts", options=f"report={profile}:profile={profile}")
            sites = {site["select"]: site for site in read_records(self.dir / profile, "site")}
            self.assertEqual(sum(site["allocations"] for site in sites.values()), 4)
            self.assertTrue(any(site["allocations"] == 0 for site in sites.values()))
            line = line_of(self.SOURCE, "in the region")
            select = next(key for key, site in sites.items() if site["location"]["line"] == line)
            self.assertEqual(self.play("attempts", options=select).stdout, "+-++")
