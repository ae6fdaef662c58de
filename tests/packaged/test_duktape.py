"""Duktape, a JavaScript engine in one file of 101,000 lines."""

from packaged.pairs import PairCase
from support import TESTS

SCRIPT = """
    function tree(depth) {
        return depth ? {left: tree(depth - 1), right: tree(depth - 1)} : {};
    }
    function count(node) {
        return node.left ? 1 + count(node.left) + count(node.right) : 1;
    }
    var words = [], caught = 0;
    for (var i = 0; i < 300; i++) {
        words.push(("word" + i * 7919 % 300).replace(/(\\d+)/, "<$1>"));
        try { null.member; } catch (error) { caught++; }
    }
    var copy = JSON.parse(JSON.stringify(tree(8)));
    Duktape.gc();
    [count(copy), caught, words.sort()[299], words.join("").length].join(" ");
"""


class Duktape(PairCase):
    def test_script(self):
        engine = self.packaged("usr/share/duktape/duktape.c", "duktape-dev")
        main = TESTS / "packaged" / "run_script.c"
        self.build_pair("duktape", f"-I{engine.parent}", engine, main, "-lm")
        self.assertEqual(self.run_pair("duktape", SCRIPT), b"511 300 word<9> 2590\n")
        # The amalgamation keeps the names of its parts, in #line directives.
        self.assert_instrumented("duktape", "duk_alloc_default.c", "1")
