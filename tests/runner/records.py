"""Builds findings files for the tests of `memdebug report`."""

import json

from support import MEMDEBUG, Case

FORMATS = ("text", "json", "sarif", "junit", "html")


def at(line, file="app.c"):
    return {"file": file, "line": line}


def record(record_type, pid=7, **members):
    return {"memdebug": 1, "record": record_type, "pid": pid, **members}


def overflow(line=9, allocated=3, file="app.c", **members):
    note = {"role": "allocated", "message": "allocated here", "location": at(allocated, file)}
    defaults = {"message": "high guard failed", "location": at(line, file), "notes": [note]}
    return record("finding", kind="heap-overflow", **{**defaults, **members})


def leak(line, size, **members):
    members.update(message=f"{size} bytes leaked", location=at(line), blocks=1, bytes=size)
    return record("finding", kind="leak", **members)


def site(line, allocations, file="app.c", **members):
    members.update(location=at(line, file), allocations=allocations, bytes=10 * allocations)
    return record("site", select=f"fail_site={file}:{line}", **members)


def lines(*records):
    return b"".join(json.dumps(each, separators=(",", ":")).encode() + b"\n" for each in records)


class ReportCase(Case):
    def convert(self, form, *records):
        """The report of these records, which must draw no warning."""
        self.write("in.jsonl", lines(*records))
        result = self.call(MEMDEBUG, "report", "--format", form, "in.jsonl")
        self.assert_clean(result)
        return result.stdout

    def merged(self, *records):
        return json.loads(self.convert("json", *records))
