"""`memdebug report`: reading, merging and bad input."""

import json

from runner.records import FORMATS, ReportCase, at, leak, lines, overflow, record, site
from support import MEMDEBUG


class Merging(ReportCase):
    def test_duplicates_in_several_files_are_counted_once(self):
        self.write("a", lines(overflow(), overflow(allocated=4)))
        self.write("b", lines(overflow(pid=8, message="two bytes this time")))
        result = self.succeed(MEMDEBUG, "report", "a", "b", "./a", "--format=json")
        findings = json.loads(result.stdout)["findings"]
        self.assertEqual([each["occurrences"] for each in findings], [2, 1])

    def test_errors_come_first_then_the_largest_leak_of_each_site(self):
        findings = self.merged(leak(1, 5), leak(2, 20), leak(1, 50, pid=8), overflow())["findings"]
        self.assertEqual([each.get("bytes") for each in findings], [None, 50, 20])

    def test_what_was_lost_through_a_leak_counts_toward_its_size(self):
        findings = self.merged(leak(1, 50), leak(2, 8, indirect_bytes=500))["findings"]
        self.assertEqual([each["bytes"] for each in findings], [8, 50])

    def test_leaks_of_one_line_are_told_apart_by_the_callers_that_their_blocks_share(self):
        def through(*callers, **members):
            note = {"role": "allocated", "stack": [at(line) for line in (1, *callers)]}
            return leak(1, 5, notes=[note], **members)

        partly = [through(4, far, shared_frames=2) for far in (8, 9)]
        findings = self.merged(through(2), through(3), through(2), *partly)["findings"]
        self.assertEqual([each["occurrences"] for each in findings], [2, 1, 2])

    def test_site_totals_take_the_last_record_of_each_process(self):
        start = record("start")
        records = (start, site(3, 1), site(3, 5), site(3, 2, pid=8), start, site(3, 4))
        (merged,) = self.merged(*records)["sites"]
        self.assertEqual((merged["allocations"], merged["bytes"]), (11, 110))

    def test_one_process_id_in_two_files_is_two_processes(self):
        self.write("a", lines(site(3, 5)))
        self.write("b", lines(site(3, 2)))
        result = self.succeed(MEMDEBUG, "report", "--format=json", "a", "b")
        self.assertEqual(json.loads(result.stdout)["sites"][0]["allocations"], 7)

    def test_the_call_inside_a_used_wrapper_is_not_called_unreached(self):
        handled = record("fault", outcome="handled", location=at(8))
        report = self.merged(site(2, 0), site(8, 1, via=at(2)), site(9, 0), handled)
        self.assertEqual(report["summary"]["coverage"], {"sites": 2, "failed": 1, "unreached": 1})

    def test_a_crash_in_libc_is_charged_to_its_caller(self):
        strlen = {**at(76, "strlen.S"), "module": "/lib/libc.so.6", "offset": "0x10"}
        crash = record("crash", signal="SIGSEGV", location=strlen, stack=[strlen, at(5)])
        self.assertEqual(self.merged(crash)["findings"][0]["location"], at(5))

    def test_an_abort_is_a_warning_unless_libc_detected_an_overrun(self):
        for message, kind, count in (("", "abort", 0), ("the stack was smashed", "crash", 1)):
            report = self.merged(record("crash", signal="SIGABRT", message=message))
            self.assertEqual(report["findings"][0]["kind"], kind)
            self.assertEqual(report["summary"]["findings"], count)


class Reading(ReportCase):
    def read(self, content):
        self.write("in.jsonl", content)
        return self.call(MEMDEBUG, "report", "in.jsonl")

    def test_a_last_line_cut_anywhere_loses_only_itself(self):
        for before in (b"", lines(overflow())):
            for length in (1, 5, 12, 60, len(lines(leak(1, 5))) - 2):
                result = self.read(before + lines(leak(1, 5))[:length])
                self.assertEqual(result.returncode, 0)
                self.assertIn("skipped the last line, which is truncated", result.stderr)
                self.assertEqual("[heap-overflow]" in result.stdout, bool(before))

    def test_a_record_appended_to_a_cut_one_is_kept(self):
        result = self.read(lines(leak(1, 5))[:40] + lines(overflow(), leak(2, 6)))
        self.assertIn("in.jsonl:1: skipped a damaged record", result.stderr)
        self.assertIn("2 findings", result.stdout)

    def test_a_file_that_went_through_an_editor_or_jq(self):
        spaced = json.dumps(leak(1, 5), sort_keys=True).encode()
        result = self.read(b"\xef\xbb\xbf" + lines(overflow()).rstrip() + b"\r\n\r\n" + spaced)
        self.assert_clean(result)
        self.assertIn("2 findings", result.stdout)

    def test_a_legacy_encoding_or_line_ending_loses_nothing(self):
        content = lines(overflow(file="cafe.c"), leak(1, 5))
        result = self.read(content.replace(b"cafe", b"caf\xe9").replace(b"\n", b"\r"))
        self.assert_clean(result)
        self.assertRegex(result.stdout, r"(?s)^caf\\xe9\.c:9: error: .*2 findings")

    def test_unknown_records_and_members_are_ignored(self):
        self.assertIn("1 finding\n", self.convert("text", record("novel"), overflow(novel=[1])))

    def test_a_size_beyond_64_bit_integers_loses_nothing(self):
        text = self.convert("text", overflow(block={"size": 2**64 - 1}))
        self.assertIn("app.c:9: error:", text)

    def test_members_of_the_wrong_type_do_no_harm(self):
        names = "kind message location notes stack damage block causes bytes select via outcome"
        kinds = ("start", "finding", "crash", "panic", "site", "heap", "fault")
        values = (None, -1, 2**63 - 1, "x", [[]], [{}], {"bytes": 5})
        records = [record(k, **dict.fromkeys(names.split(), v)) for k in kinds for v in values]
        for form in FORMATS:
            self.assertIn("heap-overflow", self.convert(form, *records, overflow()))

    def test_refusals_name_the_cause(self):
        for content, words in (
            (lines(overflow(), {**overflow(), "memdebug": 2}), ":2: format version 2 is newer"),
            (b'{"level":"info"}\n', "not a findings file"),
            (b"app.c:9: error: high guard failed\n", "not a findings file"),
            (b"\x7fELF\0\0", "not a findings file"),
            (self.convert("json", overflow()).encode(), "not a findings file"),
            (self.convert("sarif", overflow()).encode(), "not a findings file"),
            (lines(overflow()).decode().encode("utf-16"), "UTF-16"),
            (lines(overflow()).decode().encode("utf-16-le"), "UTF-16"),
        ):
            result = self.read(content)
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(words, result.stderr)

    def test_an_empty_file_draws_a_warning(self):
        self.assertIn("no instrumented program wrote to it", self.read(b"").stderr)

    def test_standard_input(self):
        result = self.succeed(MEMDEBUG, "report", "-", input=lines(overflow()).decode())
        self.assertIn("1 finding\n", result.stdout)

    def test_misuse(self):
        self.write("in.jsonl", lines(overflow()))
        for arguments, words in (
            (["report"], "findings file is missing"),
            (["report", "absent"], "absent: No such file"),
            (["report", "."], "Is a directory"),
            (["report", "/dev/zero"], "not a findings file"),
            (["report", "--format", "pdf", "in.jsonl"], "html or suppressions, not 'pdf'"),
            (["report", "in.jsonl", "--format"], "--format needs a value"),
            (["report", "--colour", "in.jsonl"], "unknown option --colour"),
            (["report", "--source-root", "absent", "in.jsonl"], "absent as the source root"),
            (["repot"], "unknown command 'repot'"),
            ([], "usage:"),
        ):
            result = self.call(MEMDEBUG, *arguments)
            self.assertEqual(result.returncode, 2, arguments)
            self.assertIn(words, result.stderr)

    def test_a_full_disk_is_an_error(self):
        self.write("in.jsonl", lines(overflow()))
        result = self.call("sh", "-c", '"$0" report in.jsonl >/dev/full', MEMDEBUG)
        self.assertEqual(result.returncode, 2)
        self.assertIn("cannot write", result.stderr)


class Scale(ReportCase):
    def convert_in_bounded_memory(self, count, form, marker):
        template = lines(overflow(line=123456789))
        content = b"".join(template.replace(b"123456789", b"%d" % n) for n in range(1, count + 1))
        self.write("in.jsonl", content)
        self.write("app.c", "int x;\n" * count)
        kibibytes = (3 * len(content) >> 10) + 3072
        script = f'ulimit -d {kibibytes}; exec "$0" report --format {form} in.jsonl'
        result = self.succeed("sh", "-c", script, MEMDEBUG, text=False)
        self.assertEqual(result.stdout.count(marker), count)

    def test_100000_findings_fit_in_three_times_their_size(self):
        self.convert_in_bounded_memory(100_000, "text", b": error: ")

    def test_the_other_formats_need_no_more(self):
        for form, marker in (
            ("json", b'"kind"'),
            ("sarif", b'"ruleId"'),
            ("junit", b"<failure "),
            ("html", b'id="finding-'),
        ):
            self.convert_in_bounded_memory(10_000, form, marker)
