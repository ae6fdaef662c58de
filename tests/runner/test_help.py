"""The manual, the man page and the completion know every option that --help lists."""

import re

from support import MEMDEBUG, ROOT, Case

PAGES = {"run": "runner.md", "faults": "faults.md", "report": "reports-for-ci.md"}


class Help(Case):
    def options_of(self, command):
        options = set(re.findall(r"--[a-z-]+", self.succeed(MEMDEBUG, command, "--help").stdout))
        self.assertTrue(options)
        return options

    def completions(self, *words):
        script = """. "$0"; COMP_WORDS=(memdebug "$@"); COMP_CWORD=$#
                    _memdebug; printf '%s\\n' "${COMPREPLY[@]}" """
        result = self.succeed("bash", "-c", script, ROOT / "completion" / "memdebug", *words)
        return set(result.stdout.split())

    def test_every_option_is_documented_and_completed(self):
        man_page = (ROOT / "docs" / "man" / "memdebug.1").read_text().replace("\\-", "-")
        for command, page in PAGES.items():
            options = self.options_of(command)
            self.assertEqual(self.completions(command, "--") - {"--", "--help"}, options)
            for option in options:
                self.assertIn(option, man_page)
                self.assertIn(option, (ROOT / "docs" / page).read_text())

    def test_commands_and_values_are_completed(self):
        self.assertEqual(self.completions("r"), {"run", "report"})
        self.assertEqual(self.completions("report", "--format", "j"), {"json", "junit"})
        self.assertEqual(self.completions("report", "--format", "=", "j"), {"json", "junit"})
        self.assertEqual(self.completions("faults", "--each", "="), {"site", "stack", "allocation"})
        self.assertIn("bash", self.completions("run", "--", "bas"))
