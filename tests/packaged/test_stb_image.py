"""stb's image writer and reader, whose code is all in headers."""

from packaged.pairs import PairCase
from support import TESTS


class StbImage(PairCase):
    def test_write_and_read(self):
        self.packaged("usr/include/stb/stb_image.h", "libstb-dev")
        source = TESTS / "packaged" / "image_round_trip.c"
        with_code = ["-DSTB_IMAGE_IMPLEMENTATION", "-DSTB_IMAGE_WRITE_IMPLEMENTATION"]
        self.build_pair("images", *with_code, source, "-lm")
        self.assertRegex(self.run_pair("images"), rb"png 0\n.*bmp 0\n.*tga 0\n.*jpg \d+\n")
        for image in (self.dir / "plain").glob("image.*"):
            self.assertEqual((self.dir / "checked" / image.name).read_bytes(), image.read_bytes())
        self.assert_instrumented("images", "stb_image.h")
