"""The lint check of the direction of the runtime's includes."""

import sys

from support import ROOT, Case

sys.path.insert(0, str(ROOT / "scripts"))

from devtools.layers import violations

PAGE = """
    # Architecture
    | `runner/` | A table of another section |

    ## Runtime

    | Directory | Job |
    |---|---|
    | `top/` | Calls `low/` |
    | `left/`, `right/` | Neighbours |
    | `low/` | The bottom |

    | `other/` | A later table |
"""


class Direction(Case):
    def setUp(self):
        super().setUp()
        self.write("docs/architecture.md", PAGE)
        for folder in ("top", "left", "right", "low", "include/memdebug"):
            self.write(f"runtime/{folder}/a.h", "#include <stddef.h>\n")

    def found(self, name, text):
        file = self.write(f"runtime/{name}", text)
        found = list(violations(self.dir))
        file.unlink()
        return found

    def test_downwards_and_within_a_folder(self):
        names = ("a.h", "top/a.h", "left/a.h", "../low/a.h", "../include/memdebug/a.h")
        self.assertEqual(self.found("top/b.c", "".join(f'#include "{n}"\n' for n in names)), [])

    def test_upwards_however_it_is_spelt(self):
        expected = "runtime/low/b.c:2: error: includes top/a.h, but top/ is not below low/"
        for spelling in ('#include "top/a.h"', '#  include "../top/a.h"', "#include <top/a.h>"):
            self.assertEqual(self.found("low/b.c", f"int b;\n{spelling}\n"), [expected])

    def test_sideways_and_from_a_public_header(self):
        for name in ("left/deep/b.h", "include/memdebug/b.h"):
            (message,) = self.found(name, '#include "right/a.h"\n')
            self.assertIn("right/ is not below", message)

    def test_a_file_outside_the_folders_is_above_them_all(self):
        self.assertEqual(self.found("b.c", '#include "top/a.h"\n'), [])
        self.write("runtime/b.h", "")
        (message,) = self.found("top/b.c", '#include "b.h"\n')
        self.assertIn("includes b.h", message)

    def test_the_table_and_the_folders_must_agree(self):
        (message,) = self.found("other/b.c", "")
        self.assertRegex(message, "^runtime/other: error: .* has no row")
        (self.dir / "runtime/low/a.h").unlink()
        (message,) = violations(self.dir)
        self.assertIn("lists low/, which holds no source", message)
