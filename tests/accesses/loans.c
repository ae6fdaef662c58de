/* Buffers that are passed to borrower.c. The parameter is mostly the offset that it writes at. */
#include "../scenario.h"
#include "borrower.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>

SCENARIO(block)
{
    struct {
        char *bytes;
    } *holder = calloc(1, sizeof *holder);
    holder->bytes = calloc(1, 10);
    set_byte(holder->bytes + 2, parameter - 2); /* lend block */
    free(holder->bytes);
    free(holder);
}

SCENARIO(large_block)
{
    char *small = calloc(1, 10);
    char *large = calloc(1, 100000);
    set_in_second(small, large, parameter); /* lend large block */
    free(small);
    free(large);
}

SCENARIO(freed_block)
{
    char *block = calloc(1, 10);
    char *dangling = opaque(block);
    free(block);
    set_byte(dangling, 0); /* lend freed block */
}

SCENARIO(local_array)
{
    char name[10] = "";
    set_byte(name, parameter); /* lend local array */
    opaque(name);
}

SCENARIO(static_array)
{
    static char name[10];
    set_byte(name, parameter); /* lend static array */
}

/* The parameter is the turn with the bug. */
SCENARIO(busy_line)
{
    char *block = calloc(1, 10);
    for (long turn = 1; turn <= parameter; turn++)
        set_byte(block, turn == parameter ? 10 : 0); /* lend again */
    free(block);                                     /* free after busy line */
}

static void overrun_unseen(char *block)
{
    int (*volatile set)(char *, long) = set_byte;
    set(block, 10);
}

SCENARIO(damaged_before)
{
    char *block = calloc(1, 10);
    overrun_unseen(block);
    set_byte(block, 0);
    free(block); /* free after earlier damage */
}

static jmp_buf place;

__attribute__((noinline)) static void lend_to_escape(char *buffer, jmp_buf *to)
{
    escape(buffer, to);
    opaque(buffer);
}

SCENARIO(damaged_after_jump)
{
    char *volatile block = calloc(1, 10);
    if (!setjmp(place))
        lend_to_escape(block, &place);
    overrun_unseen(block);
    lend_to_escape(NULL, NULL);
    free(block); /* free after jump */
}

static void *do_nothing(void *unused)
{
    return unused;
}

SCENARIO(with_thread)
{
    pthread_t thread;
    char *block = calloc(1, 10);
    REQUIRE(pthread_create(&thread, NULL, do_nothing, NULL) == 0);
    set_byte(block, 10);
    free(block); /* free with thread */
}

static int step_down(char *buffer, int count)
{
    return count_down(buffer, count, step_down);
}

/* The parameter is the depth of the tail calls. */
SCENARIO(correct)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *short_of_a_page = memalign(page, 100);
    REQUIRE(mprotect(short_of_a_page, page, PROT_NONE) == 0);
    escape(short_of_a_page + 1, NULL);
    REQUIRE(mprotect(short_of_a_page, page, PROT_READ | PROT_WRITE) == 0);
    dispose(short_of_a_page);
    dispose(malloc(10));
    dispose(malloc(100000));
    dispose(malloc(3000000));
    escape((char *)opaque((void *)8), NULL);
    char *block = calloc(1, 10);
    char *next = block;
    set_byte(next++, 0);
    REQUIRE(next == block + 1 && step_down(block, (int)parameter) == 0);
    free(block);
}

SCENARIO(leak)
{
    set_byte(opaque(malloc(10)), 0); /* lend and lose */
}
