/* Leaks, blocks that are none, and checkpoints. */
#define _GNU_SOURCE 1
#include "../../scenario.h"

#include <memdebug/memdebug.h>
#include <search.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

struct node {
    struct node *next;
    char *name;
};

static void *volatile kept;

__attribute__((noinline)) static void lose_names(void)
{
    for (int i = 0; i < 3; i++)
        opaque(strdup("name")); /* names */
}

__attribute__((noinline)) static void lose_ring(void)
{
    struct node *first = NULL;
    struct node *last = NULL;
    for (int i = 0; i < 312; i++) {
        struct node *node = malloc(sizeof *node);                                 /* nodes */
        *node = (struct node){first, i == 0 ? strdup("held by the ring") : NULL}; /* held */
        first = node;
        last = last ? last : node;
    }
    last->next = opaque(first);
}

SCENARIO(lose)
{
    lose_names();
    lose_ring();
    kept = malloc(7); /* kept */
    if (parameter != 0)
        exit((int)parameter);
}

SCENARIO(lose_nothing)
{
    opaque(malloc(0)); /* empty */
}

SCENARIO(lose_in_a_child)
{
    pid_t child = fork();
    if (child == 0)
        lose_names();
    else
        printf("%d", wait(NULL));
}

SCENARIO(lose_a_record)
{
    void *first = malloc(100);
    struct record {
        void *fields[6];
    } *record = malloc(sizeof *record); /* record */
    record->fields[0] = first;
    record->fields[1] = malloc(200);
    record->fields[2] = malloc(300);
    record->fields[3] = malloc(400);
    record->fields[4] = malloc(500);
    record->fields[5] = malloc(600); /* last field */
    opaque(record);
}

SCENARIO(lose_a_cycle)
{
    void **older = malloc(800); /* older */
    void **newer = malloc(16);
    *older = newer;
    *newer = older;
    opaque(older);
    if (parameter == 1) {
        void **holder = malloc(8); /* holder */
        *holder = newer;
        opaque(holder);
    }
}

SCENARIO(lose_two_owners)
{
    void **one = malloc(16);
    void **other = malloc(16);
    *one = *other = malloc(100);
    opaque(one);
    opaque(other);
}

__attribute__((noinline)) static char *new_name(void)
{
    return opaque(strdup("key"));
}

SCENARIO(lose_through_a_library)
{
    struct node *owner = calloc(1, sizeof *owner);
    tsearch(new_name(), (void **)&owner->next, (int (*)(const void *, const void *))strcmp);
}

/* The work after the call keeps each of these on the stack. */
#define CALLS(name, call)                                                                          \
    __attribute__((noinline)) static void name(void)                                               \
    {                                                                                              \
        call;                                                                                      \
        opaque(NULL);                                                                              \
    }

__attribute__((noinline)) static void lose_bytes(size_t size)
{
    opaque(malloc(size));
}

CALLS(lose_much, lose_bytes(8000)) /* much */
CALLS(lose_little, lose_bytes(25)) /* little */

SCENARIO(lose_through_a_helper)
{
    lose_little();
    lose_much();
}

SCENARIO(checkpoint_through_a_helper)
{
    memdebug_checkpoint();
    lose_through_a_helper();
    memdebug_report_since_checkpoint(__FILE__, __LINE__);
}

/* A busy site's later blocks get no stack. */
SCENARIO(lose_with_and_without_stacks)
{
    if (parameter == 1)
        lose_much();
    for (int i = 0; i < 40000; i++) {
        lose_little();
        if (i == 0)
            memdebug_set_options("stack=0");
    }
}

__attribute__((noinline)) static void lose_a_tree(int height)
{
    lose_bytes(10);
    if (height > 1) {
        lose_a_tree(height - 1);
        lose_a_tree(height - 1);
    }
    opaque(NULL);
}

SCENARIO(lose_in_a_recursion)
{
    lose_a_tree(6);
}

CALLS(level_1, lose_bytes(10))
CALLS(level_2, level_1())
CALLS(level_3, level_2())
CALLS(level_4, level_3())
CALLS(level_5, level_4())
CALLS(level_6, level_5())
CALLS(level_7, level_6())

SCENARIO(lose_from_afar)
{
    level_7();
    level_7();
}

#define FOUR_PLACES(name)                                                                          \
    CALLS(name##_1, level_2())                                                                     \
    CALLS(name##_2, level_2())                                                                     \
    CALLS(name##_3, level_2())                                                                     \
    CALLS(name##_4, level_2())                                                                     \
    CALLS(name, (name##_1(), name##_2(), name##_3(), name##_4()))

FOUR_PLACES(north)
FOUR_PLACES(east)
FOUR_PLACES(south)
FOUR_PLACES(west)
FOUR_PLACES(centre)

SCENARIO(lose_from_many_places)
{
    north();
    east();
    south();
    west();
    centre();
}

SCENARIO(keep_in_every_way)
{
    static _Thread_local void *volatile per_thread;
    static char *volatile interior;
    static char *volatile end;
    void *volatile on_the_stack = malloc(1);
    per_thread = malloc(2);
    interior = (char *)opaque(malloc(64)) + 17;
    end = (char *)opaque(malloc(32)) + 32;
    kept = malloc(0);
    REQUIRE(fopen("/dev/null", "r") && on_the_stack && per_thread && interior && end);
    exit(0);
}

SCENARIO(keep_long_list)
{
    for (long i = 0; i < parameter; i++) {
        struct node *node = malloc(sizeof *node);
        node->next = kept;
        kept = node;
    }
}

SCENARIO(lose_from_each_function)
{
    char *text = NULL;
    size_t capacity = 0;
    void *aligned = NULL;
    FILE *input = fmemopen("one\ntwo\n", 8, "r");
    REQUIRE(getline(&text, &capacity, input) == 4); /* getline */
    REQUIRE(asprintf(&text, "%600d", 1) == 600);    /* asprintf */
    REQUIRE(posix_memalign(&aligned, 64, 3) == 0);  /* posix_memalign */
    opaque(realpath("/", NULL));                    /* realpath */
    opaque(strndup("abcdef", 3));                   /* strndup */
    opaque(reallocarray(NULL, 5, 5));               /* reallocarray */
    opaque(aligned_alloc(8192, 8192));              /* aligned_alloc */
    fclose(input);
}

SCENARIO(lose_a_block_of_libc)
{
    REQUIRE(getcwd(NULL, 0) != NULL); /* from libc */
}

SCENARIO(checkpoint)
{
    void *before = malloc(1);
    memdebug_checkpoint();
    free(opaque(malloc(2)));
    REQUIRE(memdebug_report_since_checkpoint(__FILE__, __LINE__) == 0);
    void *added[2];
    for (int i = 0; i < 2; i++)
        added[i] = opaque(malloc(20));                                     /* added */
    printf("%zu\n", memdebug_report_since_checkpoint(__FILE__, __LINE__)); /* asked */
    REQUIRE(memdebug_report_since_checkpoint(__FILE__, __LINE__) == 0);
    free(added[0]);
    free(added[1]);
    free(opaque(before));
}

SCENARIO(signalled)
{
    REQUIRE(raise(SIGUSR2) == 0);
    kept = malloc(33); /* between signals */
    REQUIRE(raise(SIGUSR2) == 0);
}
