"""The README's commands do what it says, and the manual keeps up with the code."""

import re
import shutil
import sys

from support import BUILD, ROOT, Case

README = (ROOT / "README.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)


def without_addresses(text):
    return re.sub(r"0x[0-9a-f]+", "ADDRESS", text)


class Readme(Case):
    def test_commands(self):
        shutil.copytree(ROOT / "samples", self.dir / "samples")
        (self.dir / "build").symlink_to(BUILD)
        # The first block runs this very test; tests/scripts runs its demo.
        lines = "".join(blocks("sh")[1:]).splitlines()
        script = [f"if {line}\nthen exit 1; fi" if "# fails" in line else line for line in lines]
        result = self.succeed("sh", "-ec", "\n".join(script), env={"HOME": self.dir})
        (report,) = blocks("text")
        self.assertIn(without_addresses(report), without_addresses(result.stderr))
        self.assertIn("100% tests passed", result.stdout)
        rewritten = (self.dir / "samples/bugs/memdebug-src/names.c").read_text()
        self.assertIn(blocks("diff")[0].splitlines()[1].removeprefix("+"), rewritten)


class Manual(Case):
    def test_options_table_is_current(self):
        sys.path.insert(0, str(ROOT / "scripts"))
        from devtools.options import PAGE, options_table

        self.assertIn(options_table(), PAGE.read_text(), "run: python3 scripts/dev.py options")

    def test_links_lead_somewhere(self):
        pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("samples/**/README.md")]
        for page in pages:
            for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, target=target, anchor=anchor):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                        slugs = [
                            re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                        ]
                        self.assertIn(anchor, slugs)

    def test_readme_lists_every_page(self):
        for page in ROOT.glob("docs/*.md"):
            self.assertIn(f"(docs/{page.name})", README)
