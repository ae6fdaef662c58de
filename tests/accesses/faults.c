/* Accesses that are wrong, and some that only look it. */
#include "../scenario.h"

#include <stddef.h>

#define FIRST_OF(list) ((list)->value)

struct node {
    struct node *next;
    int value;
    int (*call)(int);
};

struct pair {
    long first, second;
};

static volatile long sink;

static void *block(size_t size)
{
    return opaque(calloc(1, size));
}

static void *freed(size_t size)
{
    void *gone = block(size);
    free(opaque(gone));
    return gone;
}

SCENARIO(read_past_end)
{
    int *counts = block(10 * sizeof *counts);
    sink = counts[parameter]; /* read past end */
    free(counts);
}

SCENARIO(through_macro)
{
    struct node *list = freed(sizeof *list);
    sink = FIRST_OF(list); /* through macro */
}

SCENARIO(call_through_member)
{
    struct node *node = freed(sizeof *node);
    node->call(1); /* call through member */
}

SCENARIO(straddle_start)
{
    int *number = (int *)((char *)block(16) - 2);
    *number = 1; /* straddle start */
}

SCENARIO(straddle_end)
{
    sink = *(int *)((char *)block(10) + 7); /* straddle end */
}

SCENARIO(structure_straddles_start)
{
    struct pair *pair = (struct pair *)((char *)block(32) - 8);
    *pair = (struct pair){1, 2}; /* structure straddles */
}

static struct node *doomed;

__attribute__((noinline)) static int free_doomed(void)
{
    free(doomed);
    return 1;
}

SCENARIO(right_side_frees)
{
    struct node *node = doomed = block(sizeof *node);
    node->value = free_doomed(); /* right side frees */
}

SCENARIO(long_after_free)
{
    unsigned char *text = freed((size_t)parameter);
    for (int i = 0; i < 100000; i++)
        free(opaque(malloc(400)));
    sink = text[parameter / 2]; /* long after */
}

SCENARIO(null)
{
    struct node *node = opaque(NULL);
    node->value = 1; /* null */
}

SCENARIO(wild)
{
    sink = *(long *)opaque((void *)(parameter ? 0x4141414141414141 : 0x123456000)); /* wild */
}

SCENARIO(null_in_library)
{
    sink = strtol(getenv("NO SUCH VARIABLE"), NULL, 10);
}

__attribute__((no_sanitize_address)) static int peek(const char *at)
{
    return *at;
}

__attribute__((no_sanitize("address"))) static int peek_too(const char *at)
{
    return *at;
}

SCENARIO(exempt)
{
    char *text = block(1);
    sink = peek(text + 1) + peek_too(text + 1);
    free(text);
}

SCENARIO(aligned_word)
{
    long *words = block(9);
    sink = words[1];
    free(words);
}

SCENARIO(touch_nothing)
{
    struct node *node = freed(sizeof *node);
    struct node *small = block(offsetof(struct node, call));
    __typeof__(node->next->value) same = sizeof node->next->next->value;
    static const size_t offset = (size_t)&((struct node *)0)->value;
    sink = (long)&node->value + (long)&node[1].next + same + (long)offset + small->value;
    sink = _Generic(node->value, int: 1, default: 0) + __builtin_constant_p(node->value);
    (void)*node;
    free(small);
}

/* Every access takes the slow path, which must leave all registers as they were. */
SCENARIO(data_like_fills)
{
    unsigned char *bytes = block(256);
    double total = 0;
    unsigned long mixed = 0;
    for (int i = 0; i < 256; i++)
        bytes[i] = i % 2 ? 0xfd : 0xdd;
    for (int i = 0; i < 256; i++) {
        total += bytes[i] * 0.5;
        mixed = (mixed * 3) + ((unsigned long *)bytes)[i / 8];
    }
    printf("%.1f %lx\n", total, mixed);
    free(bytes);
}

SCENARIO(registers_survive_a_report)
{
    double *values = block(4 * sizeof *values);
    double total = 1.5;
    long product = 3;
    for (long i = 0; i <= parameter; i++) {
        sink = ((const unsigned char *)values)[i * 8];
        total = (total * 2) + (double)i;
        product = (product * 7) + i;
    }
    printf("%.1f %ld\n", total, product);
    free(values);
}

static int *cursor;

__attribute__((noinline)) static int advance(void)
{
    return (int)(size_t)++cursor & 0;
}

/* Compilers differ in which element they store to. */
SCENARIO(order_of_evaluation)
{
    int *numbers = cursor = block(4 * sizeof *numbers);
    memset(numbers, 1, 4 * sizeof *numbers);
    *cursor = advance();
    cursor[0] += advance() + 1;
    printf("%d %d %d %d\n", numbers[0], numbers[1], numbers[2], numbers[3]);
    free(numbers);
}

/* The optimiser drops the read, and so the plain build survives. */
SCENARIO(dropped_access)
{
    const struct node *node = opaque(NULL);
    int unused __attribute__((unused)) = node->value;
}

SCENARIO(fresh_memory)
{
    struct pair *pair = opaque(malloc(sizeof *pair));
    struct pair on_stack[1];
    struct pair *other = opaque(on_stack);
    pair->first = 1;
    *other = *pair;
    sink = other->first;
    free(pair);
}
