"""zlib's examples, which share the heap with the prebuilt libz."""

import gzip
import random
import zlib

from packaged.pairs import PairCase

TEXT = b" ".join(random.Random(1).choices([b"guard", b"zone", b"heap", b"block\n"], k=40000))


class Examples(PairCase):
    def setUp(self):
        super().setUp()
        self.copy_examples("zlib1g-dev")

    def example(self, name, *flags):
        self.build_pair(name, *flags, f"{name}.c", "-lz")

    def give(self, name, content):
        for directory in ("plain", "checked"):
            self.write(f"{directory}/{name}", content)

    def test_example(self):
        self.example("example")
        self.assertIn(b"inflate with dictionary: hello, hello!", self.run_pair("example"))
        self.assert_instrumented("example", "example.c")

    def test_enough(self):
        self.example("enough")
        self.assertIn(b"table entries", self.run_pair("enough", 20, 6, 9))

    def test_filters(self):
        for name in ("zpipe", "minigzip", "gun", "gznorm", "fitblk"):
            self.example(name, "-include", "unistd.h")
        self.assertEqual(zlib.decompress(self.run_pair("zpipe", input=TEXT)), TEXT)
        packed = self.run_pair("minigzip", input=TEXT)
        self.assertEqual(self.run_pair("minigzip", "-d", input=packed), TEXT)
        self.assertEqual(self.run_pair("gun", input=packed), TEXT)
        self.assertEqual(gzip.decompress(self.run_pair("gznorm", input=packed * 2)), TEXT * 2)
        self.assertTrue(TEXT.startswith(zlib.decompress(self.run_pair("fitblk", 999, input=TEXT))))

    def test_file_tools(self):
        self.example("gzjoin")
        self.example("gzappend")
        self.example("zran", "-DTEST")
        self.give("text.gz", gzip.compress(TEXT))
        self.assertEqual(gzip.decompress(self.run_pair("gzjoin", "text.gz", "text.gz")), TEXT * 2)
        self.run_pair("gzappend", "text.gz", input=TEXT)
        self.assertEqual(gzip.decompress((self.dir / "checked/text.gz").read_bytes()), TEXT * 2)
        excerpt = self.run_pair("zran", "text.gz")
        self.assertTrue(excerpt and excerpt in TEXT)
