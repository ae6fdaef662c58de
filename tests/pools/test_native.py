"""<memdebug/pool.h>, and the samples of pools and checkpoints."""

import re

from scenarios import Scenarios
from support import INCLUDE, ROOT, TESTS, errors_in


class Native(Scenarios):
    SOURCE = TESTS / "pools" / "model.c"

    def test_requests_agree_with_a_model(self):
        for seed in range(6):
            result = self.play(
                "random_requests", seed, options="on_error=continue", env={"PATH": ""}
            )
            sizes = re.findall(r"past the end of an? (\d+)-byte chunk", result.stderr)
            addresses = re.findall(r"the chunk is at (\S+)", result.stderr)
            reported = [" ".join(pair) for pair in zip(sizes, addresses, strict=True)]
            self.assertEqual(reported, result.stdout.splitlines(), result.stderr[:2000])
            self.assertEqual(len(errors_in(result)), len(reported))
            self.assertGreater(len(reported), 10)

    def test_many_chunks(self):
        self.assert_clean(self.play("many_chunks", 200000))


class Samples(Scenarios):
    def test_pool(self):
        source = ROOT / "samples" / "pool" / "tokens.c"
        result = self.call(self.build(source))
        self.assertRegex(
            errors_in(result)[0],
            r"token\[length\] writes .* end of a 3-byte chunk \[heap-overflow\]",
        )
        strict = ("-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
        self.succeed("gcc", *strict, "-DMEMDEBUG_DISABLE", f"-I{INCLUDE}", source)
        self.assertEqual(self.succeed("./a.out").stdout, "the command is GET\n")

    def test_checkpoint_fails_the_one_test_that_leaks(self):
        result = self.call(self.build(ROOT / "samples" / "checkpoint" / "queue_test.c", "-lcmocka"))
        output = result.stdout + result.stderr
        self.assertEqual(
            set(re.findall(r"\[ +(?:ERROR|FAILED) +\] (test_\w+)", output)), {"test_clear"}
        )
        self.assertEqual(len(re.findall(r"\[ +OK +\]", output)), 2)
        self.assertRegex(output, r"queue_test\.c:\d+: note: 13 bytes in 2 blocks allocated here")
        self.assertNotEqual(result.returncode, 0)
