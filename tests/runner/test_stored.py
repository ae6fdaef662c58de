"""A findings file that the first release wrote must read the same in every later one."""

import json
from xml.etree import ElementTree

from support import MEMDEBUG, TESTS, Case

# Never regenerate it. For a new version of the format, add a file.
VERSION_1 = TESTS / "runner" / "version-1.jsonl"
ODD_NAME = "caf\\xe9 é.c"
FINDINGS = [
    ("heap-overflow", "damage.c", 14),
    ("use-after-free", "damage.c", 73),
    ("crash", "damage.c", 102),
    ("heap-overflow", "damage.c", 30),
    ("overlap", ODD_NAME, 21),
    ("invalid-free", ODD_NAME, 22),
    ("invalid-free", ODD_NAME, 24),
    ("pool-misuse", ODD_NAME, 25),
    ("heap-underflow", ODD_NAME, 27),
    ("crash", "paths.c", 33),
    ("double-free", "paths.c", 55),
    ("heap-overflow", "paths.c", 132),
    ("hang", "paths.c", 63),
    ("leak", "damage.c", 79),
    ("leak", "paths.c", 39),
    ("panic", ODD_NAME, 16),
]


class Version1(Case):
    def setUp(self):
        super().setUp()
        self.records = [json.loads(line) for line in VERSION_1.read_bytes().splitlines()]

    def convert(self, form):
        result = self.call(MEMDEBUG, "report", "--format", form, VERSION_1)
        self.assert_clean(result)
        return result.stdout

    def stored(self, record_type):
        return [each for each in self.records if each["record"] == record_type]

    def test_every_finding_is_read_with_all_its_members(self):
        findings = json.loads(self.convert("json"))["findings"]
        places = [(f["kind"], f["location"]["file"], f["location"]["line"]) for f in findings]
        self.assertEqual(places, FINDINGS)
        # The only duplicate is a second run of the first program.
        first, *others = self.stored("finding")
        others = [each for each in others if each["location"] != first["location"]]
        self.assertEqual((findings[0]["occurrences"], len(others)), (2, 8))
        for record in (first, *others):
            finding = next(each for each in findings if each["location"] == record["location"])
            for member in record.keys() - {"memdebug", "record", "pid"}:
                self.assertEqual(finding[member], record[member])

    def test_sites_runs_and_heap_samples_add_up(self):
        report = json.loads(self.convert("json"))
        runs = {"handled": 8, "deliberate": 2, "corruption": 2}
        runs.update(dict.fromkeys(("crash", "hang", "leak", "missed"), 1))
        coverage = {"sites": 30, "failed": 13, "unreached": 12}
        self.assertEqual(
            report["summary"], {"findings": 15, "processes": 12, "runs": runs, "coverage": coverage}
        )
        self.assertEqual(sum(site["allocations"] for site in report["sites"]), 21)
        self.assertEqual(sum(site["bytes"] for site in report["sites"]), 455)
        self.assertCountEqual(
            [sample["bytes"] for process in report["heap"] for sample in process["samples"]],
            [record["bytes"] for record in self.stored("heap")],
        )

    def test_every_format_shows_every_finding(self):
        kinds = [kind for kind, _, _ in FINDINGS]
        results = json.loads(self.convert("sarif"))["runs"][0]["results"]
        self.assertEqual([result["ruleId"] for result in results], kinds)
        failures = ElementTree.fromstring(self.convert("junit")).iter("failure")
        self.assertEqual([failure.get("type") for failure in failures], kinds[:-1])
        text, page = self.convert("text"), self.convert("html")
        for kind, file, line in FINDINGS:
            self.assertIn(f"\n{file}:{line}: ", "\n" + text)
            self.assertIn(f"{kind}</span> <code>{file}:{line}</code>", page)
        for fault in self.stored("fault"):
            if fault["outcome"] not in ("handled", "missed"):
                self.assertIn(fault["replay"], text)
