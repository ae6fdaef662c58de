"""The sample project, driven by the very commands of its CI workflow."""

import json
import os
import re
import shutil
from xml.etree import ElementTree

from cmake.projects import ProjectCase
from support import MEMREWRITE, ROOT

WORKFLOW = (ROOT / "samples/project/.github/workflows/memdebug.yml").read_text()
SCRIPTS = re.findall(r"run: \|\n((?: {10}.*\n)+)", WORKFLOW)


class Workflow(ProjectCase):
    def setUp(self):
        super().setUp()
        self.copy = shutil.copytree(ROOT / "samples" / "project", self.dir / "project")

    def shell(self, script):
        path = {"PATH": f"{MEMREWRITE.parent}:{os.environ['PATH']}"}
        return self.call("bash", "-ec", script, cwd=self.copy, env=path)

    def run_workflow(self):
        """Runs the steps after the installation. Returns the test step's result."""
        build, test, convert = map(self.shell, SCRIPTS[1:])
        self.assertEqual(build.returncode, 0, build.stdout + build.stderr)
        self.assert_clean(convert)
        return test

    def plant(self, correct, faulty):
        """Changes the library, and returns the number of the changed line."""
        source = self.copy / "src" / "settings.c"
        before, after = source.read_text().split(correct)
        source.write_text(before + faulty + after)
        return before.count("\n") + 1

    def artifacts(self):
        """The rule, file and line of each SARIF result, and the number of JUnit failures."""
        (run,) = json.loads((self.copy / "reports" / "memdebug.sarif").read_text())["runs"]
        results = set()
        for result in run["results"]:
            at = result["locations"][0]["physicalLocation"]
            results.add(
                (result["ruleId"], at["artifactLocation"]["uri"], at["region"]["startLine"])
            )
        junit = ElementTree.parse(self.copy / "reports" / "memdebug.junit.xml")
        return results, len(junit.findall(".//failure"))

    def test_it_needs_nothing_that_a_fork_lacks(self):
        self.assertNotRegex(WORKFLOW, r"\b(vars|secrets)\.")
        first_line = SCRIPTS[0].splitlines()[0]
        unset = self.call("bash", "-ec", first_line, env={"MEMDEBUG_GIT_URL": ""})
        self.assertIn("MEMDEBUG_GIT_URL: write it at the top", unset.stderr)

    def test_as_shipped_it_passes(self):
        tests = self.run_workflow()
        self.assertRegex(tests.stdout, r"100% tests passed.* out of 2\n")
        self.assertEqual(self.artifacts(), (set(), 0))

    def test_an_overrun_is_reported_at_its_line(self):
        line = self.plant(
            "entry->key = strndup(", "((char *)entry)[sizeof *entry] = 0; entry->key = strndup("
        )
        self.assertNotEqual(self.run_workflow().returncode, 0)
        self.assertEqual(self.artifacts(), ({("heap-overflow", "src/settings.c", line)}, 1))

    def test_the_sweep_finds_a_leak_on_an_error_path(self):
        self.plant("free_entry(entry);\n        return false;", "return false;")
        tests = self.run_workflow()
        self.assertRegex(tests.stdout, r"settings \.+ +Passed")
        self.assertRegex(tests.stdout, r"settings_out_of_memory \.+\*+Failed")
        results, failures = self.artifacts()
        self.assertEqual({result[:2] for result in results}, {("leak", "src/settings.c")})
        self.assertGreater(failures, 0)

    def test_a_baseline_lets_an_old_leak_pass(self):
        self.plant("entry->key = strndup(", "(void)!strdup(line); entry->key = strndup(")
        self.assertNotEqual(self.run_workflow().returncode, 0)
        accept = (self.copy / "memdebug.supp").read_text().splitlines()[2].lstrip("# ")
        self.assert_clean(self.shell(accept))
        tests = self.run_workflow()
        self.assertEqual(tests.returncode, 0, tests.stdout + tests.stderr)
        self.assertEqual(self.artifacts(), (set(), 0))

    def test_the_release_preset_has_no_memdebug(self):
        steps = "cmake --preset release; cmake --build --preset release; ctest --preset release"
        self.assertRegex(self.shell(steps).stdout, r"100% tests passed.* out of 1\n")
        program = self.copy / "build" / "release" / "settings_test"
        self.assertNotIn(b"memdebug_", program.read_bytes())
