"""Writes programs that reach a member of a heap block by every form of pointer expression.

Each case is one line with one access of the block. The program's argument says what the block is:
`whole`, `freed`, or `short`, which ends where the member starts.
"""

import random
from dataclasses import dataclass

PRELUDE = """\
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct pair { char a; long b; };
struct big { long words[40]; };
struct __attribute__((packed)) tight { char c; int odd; };
typedef int four __attribute__((vector_size(16)));
struct node {
    char first; int value; short row[4]; int grid[2][3]; double real; struct pair pair;
    union { float f; unsigned u; } either; struct tight tight; volatile int changing;
    _Atomic int counter; four lanes; struct big big; long before_bits; unsigned bits : 5, more : 11;
    long between; struct { int nameless; unsigned low : 3; };
};
struct holder { struct node *node; struct node *list[2]; };
static long sum, count; static int zero, one = 1;
#define APART __attribute__((noinline)) static
APART struct node *same(struct node *p) { count++; return p; }
APART struct holder *pick(struct holder *h) { count++; return h; }
APART struct holder make(struct node *p) { struct holder h = {p, {p, p}}; count++; return h; }
APART int next(void) { return (int)++count; }
APART struct pair next_pair(void) { struct pair p = {1, 0}; p.b = ++count; return p; }
APART struct big next_big(void) { struct big b = {{0}}; b.words[39] = ++count; return b; }
APART long use_pair(struct pair p) { return p.a + p.b; }
APART long use_big(struct big b) { return b.words[39]; }
"""

MAIN = """\
int main(int argc, char **argv)
{
    size_t n, at;
    for (n = 0; n < sizeof cases / sizeof *cases && argc == 2; n++) {
        size_t size = argv[1][0] == 's' ? cases[n].offset : sizeof(struct node);
        struct node *p = calloc(1, size), *table[2];
        struct holder *h = malloc(sizeof *h);
        *h = make(table[0] = table[1] = p);
        if (argv[1][0] == 'f')
            free(p);
        cases[n].run(p, h, table, table, p, 0);
        for (at = offsetof(struct node, value); argv[1][0] == 'w' && at < size; at++)
            sum = (sum * 3 + (at - PADDING < 7 ? 0 : ((unsigned char *)p)[at])) % 1000003;
        printf("%ld %ld\\n", sum, count);
        if (argv[1][0] != 'f')
            free(p);
        free(h);
    }
    return 0;
}
"""

POINTERS = (
    *(
        "p",
        "h->node",
        "h->list[one]",
        "table[i]",
        "*table",
        "table[i++]",
        "*walk++",
        "q++",
        "(*h).node",
    ),
    *(
        "pick(h)->list[i++]",
        "pick(h)->node",
        "pick(&(struct holder){p, {0}})->node",
        "make(p).node",
    ),
    *("make(p).list[one]", "*(one + h->list)"),
)
# Each leaves a pointer as it is.
DETOURS = (
    *("({})", "same({})", "({} + zero)", "(&({})[zero])", "(zero ? q : {})", "(count++, {})"),
    *("((struct node *)(void *)({}))", "({{ struct node *r = {}; r; }})", "({} ?: q)"),
    *("_Generic(p, struct node *: {}, default: 0)", "(&*({}))", "(__extension__ ({}))"),
    *("__builtin_choose_expr(1, {}, 0)", "(spare = {})", "(struct node *[]){{{}}}[zero]"),
)
PATHS = (
    "{}->{}",
    "({})->{}",
    "(*({})).{}",
    "({})[0].{}",
    "zero[{}].{}",
    "(({})->{})",
    "(({}) + zero)->{}",
)

READS = (
    "sum += {};",
    "if ({}) count++;",
    "sum += (long)({} + 1 > 3);",
    "{{ long v[] = {{{}}}; sum += *v; }}",
)
WRITES = (
    "{} = 3;",
    "{} = next();",
    "sum += ({} = next() & 3);",
    "{} += 2;",
    "{}++;",
    "sum += --{};",
)
SCALAR = READS, (*WRITES, "{} -= next();")
PAIR = (
    ("sum += use_pair({});", "{{ struct pair v = {}; sum += v.b; }}"),
    ("{} = next_pair();", "{} = (struct pair){{1, 2}};"),
)
BIG = ("sum += use_big({});",), ("{} = next_big();",)
COPIED = (
    (
        "{{ int v; memcpy(&v, &{}, 4); sum += v; }}",
        "sum += __atomic_load_n(&{}, __ATOMIC_SEQ_CST);",
    ),
    (
        "memcpy(&{}, &one, 4);",
        "memset(&{}, 1, 4);",
        "sum += __sync_fetch_and_add(&{}, 2);",
        "sum += __builtin_add_overflow(one, 2, &{});",
    ),
)

# The member, how it can be used, and where it starts.
MEMBERS = (
    *((name, SCALAR, name) for name in ("value", "row[2]", "grid[1][2]", "real", "pair.b")),
    *(
        (name, SCALAR, name)
        for name in ("either.u", "tight.odd", "changing", "counter", "nameless")
    ),
    ("row[one]", SCALAR, "row[1]"),
    ("row[next() * zero]", SCALAR, "row"),
    ("lanes[1]", SCALAR, "lanes"),
    ("bits", SCALAR, "before_bits) + (8"),
    ("more", SCALAR, "before_bits) + (8"),
    ("low", SCALAR, "nameless) + (4"),
    ("pair", PAIR, "pair"),
    ("big", BIG, "big"),
    ("value", COPIED, "value"),
    ("grid[1][0]", COPIED, "grid[1][0]"),
)

PARAMETERS = (
    "struct node *p, struct holder *h, struct node **table, "
    "struct node *walk[], struct node q[], int i"
)


@dataclass
class Program:
    text: str
    # For each case's line: "read" or "write".
    accesses: dict[int, str]


def generate(seed, cases=60):
    chance = random.Random(seed)
    lines = PRELUDE.splitlines()
    accesses, table = {}, []
    for number in range(cases):
        pointer = chance.choice(POINTERS)
        for _ in range(chance.choice((0, 0, 1, 1, 2, 3))):
            detour = chance.choice(DETOURS)
            # A literal would die with the statement expression.
            if not (detour.startswith("({{") and "(struct" in pointer):
                pointer = detour.format(pointer)
        member, uses, start = MEMBERS[number % len(MEMBERS)]
        writes = chance.random() < 0.5
        # The first path has no parentheses, which only a postfix expression can do without.
        path = chance.choice(PATHS[not pointer[0].isalpha() :])
        statement = chance.choice(uses[writes]).format(path.format(pointer, member))
        lines.append(
            f"static void case{number}({PARAMETERS}) {{ struct node *spare; {statement} }}"
        )
        accesses[len(lines)] = "write" if writes else "read"
        table.append(f"{{case{number}, offsetof(struct node, {start})}},")
    lines.append(f"static struct {{ void (*run)({PARAMETERS}); size_t offset; }} cases[] = {{")
    lines += [*table, "};", "#define PADDING (offsetof(struct node, pair) + 1)"]
    return Program("\n".join(lines) + "\n" + MAIN, accesses)
