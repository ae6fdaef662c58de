/* Leaks, blocks that are none, and checkpoints. */
#define _GNU_SOURCE 1
#include "../../scenario.h"

#include <memdebug/memdebug.h>
#include <signal.h>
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
