"""Runs a program whose comments say what each faulty line must be reported as."""

import re
from pathlib import Path

from support import MEMREWRITE, Case, require

HERE = Path(__file__).parent


class Marked(Case):
    def compare(self, source, cc, *flags):
        require(cc)
        command = (cc, "-w", HERE / source, *flags, "-o")
        self.succeed(*command, "plain")
        self.assert_clean(self.call(MEMREWRITE, "--cc", *command, "checked"))
        result = self.call("./checked", "0")
        self.assert_clean(result)
        self.assertEqual(result.stdout, self.succeed("./plain", "0").stdout)
        stderr = self.call("./checked", "1", options="on_error=continue").stderr
        found = dict(re.findall(rf"{source}:(\d+): error: (.*)", stderr))
        for number, line in enumerate((HERE / source).read_text().splitlines(), 1):
            if mark := re.search(r"/\* (stack|static|heap): (.*) \*/", line):
                pattern = rf"{re.escape(mark[2])}.* \[{mark[1]}-overflow\]"
                self.assertRegex(found.pop(str(number), ""), pattern, f"{cc} {flags} {line}")
        self.assertEqual(found, {})
