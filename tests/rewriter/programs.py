"""Random correct programs that allocate and free in every awkward way."""

import random

PROLOGUE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ALIAS malloc
#define NEW(n) calloc(1, n)
#define SAME(e) e
#define GLUE(a, b) a##b
#define SHOW(e) (puts(#e), e)
#define DROP(p) do { free(p); (p) = NULL; } while (0)
struct record { char name[12]; int after; };
static unsigned steps;
static size_t step(size_t n) { steps++; return n; }
static void *xmalloc(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }
static void *xzalloc(size_t n) { return memset(xmalloc(n), 0, n); }
static void xfree(void *p) { free(p); }
static void apply(void (*free)(void *), void *p) { free(p); }
static struct { void *(*malloc)(size_t); void (*free)(void *); } table = {xmalloc, free};
struct hooks { void *(*alloc)(size_t); };
__attribute__((alloc_size(1))) static struct hooks *hooks(size_t n)
{ static struct hooks plain = {malloc}; steps += n; return &plain; }
int main(void)
{
char *slot[4] = {0};
struct record *record = xzalloc(sizeof *record);
"""

ALLOCATIONS = [
    "malloc(%)", "(malloc)(%)", "ALIAS(%)", "NEW(%)", "SAME(malloc(%))", "GLUE(mal, loc)(%)",
    "(*table.malloc)(%)", "hooks(8)->alloc(%)", "hooks(8)[step(0)].alloc(%)",
    "SHOW(malloc(%))", "xmalloc(%)", "(xzalloc)(%)", "table.malloc(%)", "realloc(malloc(1), %)",
    "(steps & 1 ? malloc(%) : xmalloc(%))", "realloc(xzalloc(sizeof(malloc(1))), %)",
]  # fmt: skip
RELEASES = [
    "free(@)", "((free))(@)", "DROP(@)", "xfree(@)", "apply(xfree, @)", "apply(free, @)",
    "table.free(@)", "(*free)(@)", "(**table.free)(@)", "steps ? free(@) : xfree(@)",
]  # fmt: skip
FILLS = [
    'strcpy(@, "ab")', 'snprintf(@, step(9), "%u", 12345u)', 'memcpy(@, "abcdef", step(7))',
    'strcat(strcpy(@, "x"), record->name)', 'sprintf(@, "%d", (int)strlen(record->name))',
    '((char *)memset(@, 65, step(5)))[5] = 0', 'strcpy(@, strncpy(record[step(0)].name, "n", 12))',
]  # fmt: skip
GAPS = ["", "", "", " ", "\n", " /* free(p) */ ", " \\\n", " // malloc(\n"]


def tail_calls():
    """Each form as the last thing that a function does, which is rewritten in another way."""
    bodies = [f"return {form.replace('%', 'n')};" for form in ALLOCATIONS]
    text = "".join(f"void *give{n}(size_t n) {{ {body} }}\n" for n, body in enumerate(bodies))
    bodies = [form.replace("@", "p") for form in RELEASES]
    return text + "".join(f"void take{n}(void *p) {{ {body}; }}\n" for n, body in enumerate(bodies))


def generate(seed):
    chance = random.Random(seed)
    lines = [PROLOGUE.replace("int main(void)", f"{tail_calls()}int main(void)")]
    for _ in range(30):
        slot = f"slot[{chance.randrange(4)}]"
        size = chance.choice(["{}", "step({})", "(steps++, {})"]).format(chance.randrange(16, 99))
        allocation = chance.choice(ALLOCATIONS).replace("%", size)
        for statement in (chance.choice(RELEASES), f"@ = {allocation}", chance.choice(FILLS)):
            first, *rest = statement.replace("@", slot).split("(")
            lines.append(first + "".join(f"{chance.choice(GAPS)}({part}" for part in rest) + ";")
        lines.append(f'printf("%d %u %s\\n", __LINE__, steps, {slot});')
    lines += [f"free(slot[{n}]);" for n in range(4)]
    return "\n".join([*lines, "free(record);", "return 0;", "}", ""])
