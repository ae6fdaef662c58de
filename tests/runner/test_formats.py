"""`memdebug report`: what each format holds, and that data stays data in all of them."""

import base64
import gzip
import json
import os
import pty
import random
import re
import shutil
from html.parser import HTMLParser
from urllib.parse import unquote_to_bytes
from xml.etree import ElementTree

from runner.records import FORMATS, ReportCase, at, leak, lines, overflow, record, site
from support import MEMDEBUG

SOURCE = "".join(f"statement({n});\n" for n in range(1, 21))
DAMAGE = {
    "block": {"size": 10},
    "damage": {"offset": 8, "bytes": "383900fd", "expected": "....fdfd"},
}
SEGV = record("crash", signal="SIGSEGV", address="0x0", location=at(6), stack=[at(6), at(15)])
REPLAY = "MEMDEBUG_OPTIONS=fail_at=2 ./app"
SWEEP = (
    record("start", program="/opt/app"),
    *(site(line, 1) for line in (4, 5, 7)),
    site(12, 0, file="other.c"),
    record("fault", outcome="handled", location=at(4)),
    record("fault", outcome="crash", location=at(5), causes=[SEGV], replay=REPLAY),
    record("fault", outcome="handled", location=at(7), causes=[record("panic", location=at(7))]),
)

MARKUP = "<script>document.title='x'</script><img src=x>]]>&amp;\"'"
HOSTILE = MARKUP + " \x1b[2J\x9b\x07\x7f\r\n\u202e\uffff {0} [a](1) %s%n é"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements = []
        self.text = ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [attributes[name] for _, attributes in self.elements if name in attributes]


def members_named(value, name):
    """Every member of this name, at any depth."""
    if isinstance(value, dict):
        yield from [value[name]] if name in value else []
        value = list(value.values())
    for element in value if isinstance(value, list) else []:
        yield from members_named(element, name)


class FormatCase(ReportCase):
    def setUp(self):
        super().setUp()
        self.write("app.c", SOURCE)

    def hostile_records(self):
        name = HOSTILE.replace("/", "")
        self.write(os.fsdecode(name.encode() + b"\xe9"), HOSTILE.encode() + b"\xff\xc0\x80\n")
        place = {**at(1, name + "\\xe9"), "function": HOSTILE}
        note = {"role": "allocated", "message": HOSTILE, "location": place, "stack": [place]}
        damage = {"offset": 0, "bytes": "<b\x1bé", "expected": '">&é'}
        texts = dict.fromkeys(("kind", "message", "help", "type", "select"), HOSTILE)
        finding = record("finding", location=place, notes=[note], damage=damage, **texts)
        return (
            record("start", program=HOSTILE),
            record("heap", bytes=5),
            finding,
            record("site", location=place, allocations=1, **texts),
            record("fault", outcome="leak", location=place, causes=[leak(1, 5)], replay=HOSTILE),
        )


class Text(FormatCase):
    def test_a_finding_reads_like_a_compiler_diagnostic(self):
        self.assertEqual(
            self.convert("text", overflow(help="allocate one more byte", **DAMAGE)),
            "app.c:9: error: high guard failed [heap-overflow]\n"
            "    9 | statement(9);\n"
            "app.c:3: note: allocated here\n"
            "    3 | statement(3);\n"
            "  offset  8  9 | 10 11\n"
            "  bytes  38 39 | 00 fd\n"
            "                 ^^\n"
            "help: allocate one more byte\n"
            "\n1 finding\n",
        )

    def test_excerpts_from_any_line_ending_and_from_the_source_root(self):
        self.write("in.jsonl", lines(overflow(allocated=1)))
        for ending in ("\r\n", "\r"):
            self.write("src/app.c", ("\ufeff" + SOURCE.upper().replace("\n", ending)).encode())
            result = self.succeed(MEMDEBUG, "report", "--source-root=src", "in.jsonl")
            self.assertIn("    1 | STATEMENT(1);\n", result.stdout)
            self.assertIn("    9 | STATEMENT(9);\n", result.stdout)

    def test_late_damage_is_shown_where_it_was_found_with_the_next_command(self):
        found = {"role": "found", "message": "found here", "location": at(9)}
        late = overflow(late=True, notes=[found], stack=[at(9)], rerun="memdebug run ...")
        self.assertEqual(
            self.convert("text", late),
            "app.c:9: error: high guard failed [heap-overflow]\n"
            "app.c:9: note: found here\n"
            "    9 | statement(9);\n"
            "    #0 app.c:9\n"
            "help: to stop at the write, run: memdebug run ...\n"
            "\n1 finding\n",
        )

    def test_lines_that_rewriting_in_place_added_are_skipped(self):
        self.write("app.c", "#include <memdebug/calls.h>\r\n#line 1\r\n" + SOURCE)
        self.assertIn("    9 | statement(9);\n", self.convert("text", overflow()))
        log = json.loads(self.convert("sarif", overflow()))
        self.assertEqual(list(members_named(log, "startLine")), [11, 5])

    def test_a_source_that_is_a_pipe_is_not_opened(self):
        os.mkfifo(self.dir / "pipe.c")
        self.assertNotIn("|", self.convert("text", overflow(file="pipe.c")))

    def test_colour_only_on_a_terminal_that_allows_it(self):
        self.write("in.jsonl", lines(overflow()))
        for refusal in ("", "1"):
            screen, terminal = pty.openpty()
            settings = {"env": {"TERM": "xterm", "NO_COLOR": refusal}, "capture_output": False}
            self.succeed(MEMDEBUG, "report", "in.jsonl", stdout=terminal, **settings)
            self.assertEqual(b"\x1b[" in os.read(screen, 4096), not refusal)
            os.close(screen)
            os.close(terminal)

    def test_no_format_passes_a_control_character_or_invalid_utf8(self):
        self.write("in.jsonl", lines(*self.hostile_records()))
        for form in FORMATS:
            result = self.succeed(MEMDEBUG, "report", "--format", form, "in.jsonl", text=False)
            forbidden = "[\x00-\x08\x0b-\x1f\x80-\x9f\u202e\uffff]"
            self.assertNotRegex(result.stdout.decode(), forbidden, form)

    def test_reports_for_other_machines_leave_the_source_root_out(self):
        file = str(self.dir / "app.c")
        fault = record("fault", outcome="leak", location=at(5, file), causes=[overflow(file=file)])
        for form in FORMATS:
            report = self.convert(form, fault)
            self.assertIn("app.c:5", report)
            self.assertEqual(file in report, form in ("text", "json"), form)

    def test_json_keeps_strings_exactly(self):
        self.assertEqual(self.merged(*self.hostile_records())["findings"][0]["message"], HOSTILE)


class Sarif(FormatCase):
    def results(self, *records):
        """The results, after a check of the specification's rules that bear on what we write."""
        log = json.loads(self.convert("sarif", *records))
        self.assertEqual(log["version"], "2.1.0")
        (run,) = log["runs"]
        self.assertEqual(run["tool"]["driver"]["name"], "memdebug")
        self.assertIn(run["columnKind"], ("utf16CodeUnits", "unicodeCodePoints"))
        for base in run["originalUriBaseIds"].values():
            self.assertRegex(base["uri"], r"^file:///.*/$")
        for artifact in members_named(run, "artifactLocation"):
            self.assertRegex(artifact["uri"], r"^(file://)?([A-Za-z0-9._~/-]|%[0-9A-F]{2})+$")
            absolute = artifact["uri"].startswith("file:")
            self.assertIn(
                artifact.get("uriBaseId"), [None] if absolute else run["originalUriBaseIds"]
            )
        self.assertTrue(all(line >= 1 for line in members_named(run, "startLine")))
        for message in members_named(run, "message"):
            self.assertTrue(message["text"])
            self.assertNotRegex(re.sub(r"{{|}}", "", message["text"]), r"[{}]|\]\(")
        for result in run["results"]:
            self.assertIn(result["level"], ("error", "warning"))
            for location in (result["locations"][0], *result["relatedLocations"]):
                self.assertTrue(location["physicalLocation"]["artifactLocation"]["uri"])
            for unique in (list(members_named(result, "id")), result["stacks"]):
                self.assertEqual(len({json.dumps(each) for each in unique}), len(unique))
        self.rules = [rule["id"] for rule in run["tool"]["driver"]["rules"]]
        return run["results"]

    def uri_for(self, file):
        (result,) = self.results(overflow(file=file))
        return result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]

    def test_a_result_has_its_rule_places_stack_and_replay_line(self):
        (result,) = self.results(*SWEEP)
        self.assertEqual(result["ruleId"], "crash")
        self.assertIn("crash", self.rules)
        self.assertEqual(list(members_named(result["locations"], "startLine")), [6])
        self.assertEqual(list(members_named(result["relatedLocations"], "startLine")), [5])
        self.assertEqual(list(members_named(result["stacks"], "startLine")), [6, 15])
        self.assertIn(REPLAY, result["message"]["text"])

    def test_paths_become_uris_relative_to_the_root(self):
        self.assertEqual(self.uri_for(str(self.dir / "app.c")), "app.c")
        self.assertEqual(self.uri_for("./gone//./a b:c#.c"), "gone/a%20b%3Ac%23.c")
        self.assertEqual(self.uri_for("/gone/caf\\xe9.c"), "file:///gone/caf%E9.c")

    def test_a_name_relative_to_the_build_directory_is_resolved(self):
        (self.dir / "build").mkdir()
        start = record("start", program=str(self.dir / "build" / "app"))
        results = self.results(start, overflow(file="../app.c"))
        self.assertEqual(set(members_named(results, "uri")), {"app.c"})

    def test_a_finding_without_a_file_borrows_that_of_its_note(self):
        results = self.results(overflow(location={"module": "libz.so", "offset": "0x10"}))
        self.assertEqual(list(members_named(results[0]["locations"], "startLine")), [3])

    def test_every_result_has_a_file_even_without_debug_information(self):
        in_library = {"module": "/lib/libz.so", "offset": "0x10"}
        results = self.results(
            record("start", program=str(self.dir / "app")),
            record("crash", signal="SIGSEGV", location=in_library),
            record("crash", signal="SIGBUS", stack=[in_library | {"offset": "0x20"}, at(4)]),
            record("finding", kind="overlap", notes=[{"message": "found at exit"}]),
        )
        places = [result["locations"] for result in results]
        self.assertEqual(
            list(members_named(places, "uri")), ["file:///lib/libz.so", "app.c", "app"]
        )
        self.assertEqual(list(members_named(places, "fullyQualifiedName")), ["/lib/libz.so+0x10"])

    def limited(self, findings):
        """The run and the gzipped size of a log that leaves findings out, and says so twice."""
        self.write("in.jsonl", lines(*findings))
        result = self.succeed(MEMDEBUG, "report", "--format=sarif", "in.jsonl")
        (run,) = json.loads(result.stdout)["runs"]
        (notice,) = run["invocations"][0]["toolExecutionNotifications"]
        words = f"{len(findings) - len(run['results'])} of {len(findings)} findings were left out"
        self.assertIn(words, notice["message"]["text"])
        self.assertIn(words, result.stderr)
        return run, len(gzip.compress(result.stdout.encode(), compresslevel=6))

    def test_beyond_25000_results_the_smallest_leaks_are_left_out(self):
        run, _ = self.limited([*(leak(size, size) for size in range(1, 25003)), overflow()])
        self.assertEqual(len(run["results"]), 25000)
        self.assertEqual(run["results"][0]["ruleId"], "heap-overflow")
        self.assertEqual(run["results"][-1]["message"]["text"], "4 bytes leaked.")

    def test_the_gzipped_log_stays_under_10_megabytes(self):
        noise = random.Random(1)
        messages = (base64.b64encode(noise.randbytes(90000)).decode() for _ in range(120))
        _, size = self.limited([overflow(n, message=text) for n, text in enumerate(messages, 1)])
        self.assertTrue(5e6 < size < 10e6, size)

    def test_a_result_has_at_most_1000_locations(self):
        notes = [{"message": "also", "location": at(line)} for line in range(1, 1101)]
        (result,) = self.results(overflow(notes=notes))
        self.assertEqual(len(result["locations"] + result["relatedLocations"]), 1000)
        self.assertIn("101 of its 1100 notes were left out", result["message"]["text"])

    def test_a_clean_run_has_an_empty_list_of_results(self):
        self.assertEqual(self.results(record("start")), [])

    def test_hostile_text(self):
        results = self.results(*self.hostile_records())
        uri = next(members_named(results, "uri"))
        self.assertTrue((self.dir / os.fsdecode(unquote_to_bytes(uri))).exists())


class JUnit(FormatCase):
    def cases(self, *records):
        root = ElementTree.fromstring(self.convert("junit", *records))
        for suite in root:
            for total, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped",) * 2):
                self.assertEqual(int(suite.get(total)), len(suite.findall(f".//{tag}")))
        return {case.get("name"): list(case) for case in root.iter("testcase")}

    def test_a_sweep_has_a_test_for_each_site(self):
        cases = self.cases(*SWEEP)
        self.assertEqual(
            {name: [child.tag for child in children] for name, children in cases.items()},
            {
                "app.c:6, failed at app.c:5": ["failure"],
                "app.c:4": [],
                "app.c:7": ["system-out"],
                "other.c:12": ["skipped"],
            },
        )
        self.assertIn(REPLAY, cases["app.c:6, failed at app.c:5"][0].text)

    def test_a_clean_run_passes_only_if_a_process_was_checked(self):
        self.assertEqual(self.cases(record("start")), {"no findings": []})
        self.assertEqual(self.cases(record("novel"))["no findings"][0].tag, "skipped")

    def test_hostile_text(self):
        (failure,), *_ = self.cases(*self.hostile_records()).values()
        self.assertIn(MARKUP, failure.get("message"))
        self.assertIn(f"    1 | {MARKUP}", failure.text)


class Html(FormatCase):
    def full_page(self):
        sizes = (100, 3 << 20, 2000)
        heap = [record("heap", milliseconds=100 * n, bytes=size) for n, size in enumerate(sizes)]
        findings = (overflow(**DAMAGE), leak(2, 2048))
        return self.convert("html", *SWEEP, *findings, *heap, *self.hostile_records())

    def check_page(self, page):
        self.assertLessEqual(
            {"findings", "leaks", "heap", "sites", "coverage"}, {*page.values("id")}
        )
        for words in ("statement(9);", REPLAY, "2.0 KiB", "3.0 MiB", "200 ms", "never reached"):
            self.assertIn(words, page.text)
        self.assertIn("damaged edge", page.values("class"))
        self.assertIn(MARKUP, page.text)
        self.assertFalse({"script", "img", "link"} & {tag for tag, _ in page.elements})
        self.assertLessEqual({*page.values("href")}, {f"#{each}" for each in page.values("id")})

    def test_the_page_has_every_section_and_needs_no_other_file(self):
        self.check_page(Page(self.full_page()))

    def test_chromium_builds_the_same_page(self):
        if not shutil.which("chromium"):
            self.skipTest("chromium is not installed")
        path = self.write("report.html", self.full_page().encode())
        result = self.succeed(
            *("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--enable-logging=stderr"),
            *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
            *(f"--user-data-dir={self.dir / 'profile'}", "--dump-dom", path.as_uri()),
        )
        self.assertIn("<title>memdebug report</title>", result.stdout)
        self.assertNotIn("CONSOLE", result.stderr)
        self.check_page(Page(result.stdout))
