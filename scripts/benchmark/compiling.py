"""What the launcher adds to a build, and the targets for that."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import ceil
from pathlib import Path

from benchmark.programs import DUKTAPE, Programs
from benchmark.results import MOST_LONG_ROUNDS, Results, paired_ratio
from devtools.commands import JOBS, Failure

# Dense with accesses and calls. The constants keep the compiler from merging the functions.
FUNCTION = """
struct node *step_N(struct node *list, const char *name, int *counts)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        return list;
    memcpy(node->name, name, strlen(name) % 16);
    for (struct node *each = list; each; each = each->next)
        counts[each->value % (N + 2)] += *name == each->name[N % 16];
    node->value = counts[N];
    node->next = list->next;
    free(list);
    return node;
}
"""
PRELUDE = """#include <stdlib.h>
#include <string.h>
struct node { struct node *next; char name[16]; int value; };
"""


def loads_libclang(programs: Programs, body: str) -> bool:
    source = programs.directory / "small.c"
    source.write_text(f"#include <stdlib.h>\nvoid *function(void) {{ return {body}; }}\n")
    run = programs.time("LD_DEBUG=files", *programs.compilers["calls"], "-c", source)
    return "libclang" in run.errors


def unoptimised(programs: Programs, rounds: int, results: Results) -> None:
    arguments = ("-O0", "-g", "-c", DUKTAPE, "-o", "unoptimised.o")
    plain, launched = [], []
    for _ in range(min(rounds, MOST_LONG_ROUNDS)):
        plain.append(programs.time(*programs.compilers["plain"], *arguments).seconds)
        launched.append(programs.time(*programs.compilers["calls"], *arguments).seconds)
    ratio = paired_ratio(launched, plain)
    results.at_most("Calls: building Duktape, -O0 -g: time against plain", ratio, 1.4)
    if not loads_libclang(programs, "malloc(1)"):
        raise Failure("cannot tell whether the launcher parses: the loader did not name libclang")
    results.holds(
        "Calls: a file with nothing to rewrite skips the parse", not loads_libclang(programs, "0")
    )


def compile_rounds(rounds: int) -> int:
    """Such a round takes up to a minute, and processor time varies little."""
    return min(ceil(rounds / 11), MOST_LONG_ROUNDS)


def processor_seconds(programs: Programs, compiler: str, source: Path) -> float:
    arguments = ("-O2", "-Wall", "-c", source, "-o", f"optimised.{compiler}.o")
    run = programs.time(*programs.compilers[compiler], *arguments, limit=900)
    # A file that the launcher gave up on would compile quickly.
    if "memrewrite:" in run.errors:
        raise Failure(f"the launcher did not check all of {source}:\n{run.errors}")
    return run.processor_seconds


def against_sanitizer(programs: Programs, rounds: int, results: Results) -> None:
    seconds: list[float] = []
    pair = ("memdebug", "asan")
    with ThreadPoolExecutor(JOBS) as pool:
        for _ in range(compile_rounds(rounds)):
            seconds += pool.map(lambda name: processor_seconds(programs, name, DUKTAPE), pair)
    results.at_most(
        "Accesses: compiling Duktape, -O2 -Wall: processor time against AddressSanitizer",
        paired_ratio(seconds[::2], seconds[1::2]),
        1,
    )


def generated_source(programs: Programs, functions: int) -> Path:
    source = programs.directory / f"generated_{functions}.c"
    source.write_text(PRELUDE + "".join(FUNCTION.replace("N", str(n)) for n in range(functions)))
    return source


def growth(programs: Programs, rounds: int, results: Results) -> None:
    sources = [generated_source(programs, functions) for functions in (100, 1000)]
    seconds = [
        processor_seconds(programs, "memdebug", source)
        for source in sources * compile_rounds(rounds)
    ]
    results.at_most(
        "Accesses: compiling 1,000 functions against 100, -O2 -Wall: processor time",
        paired_ratio(seconds[1::2], seconds[::2]),
        12,
    )


ROWS: dict[str, Callable[[Programs, int, Results], None]] = {
    "build": unoptimised,
    "compile": against_sanitizer,
    "growth": growth,
}
