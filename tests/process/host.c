/* Loads ./library.so. It is built both plain and instrumented. */
#define _GNU_SOURCE
#include "scenario.h"

#include <dlfcn.h>
#include <malloc.h>

static void *library;
static char *(*make)(size_t);
static char *(*grow)(char *, size_t);
static void (*release)(char *);

static void load(void)
{
    library = dlopen("./library.so", RTLD_LAZY);
    REQUIRE(library);
    make = dlsym(library, "library_make");
    grow = dlsym(library, "library_grow");
    release = dlsym(library, "library_free");
}

static void *trade(void *early)
{
    release(grow(early, 300));
    for (size_t size = 1; size < 1000000; size *= 5) {
        char *theirs = make(size);
        REQUIRE(malloc_usable_size(theirs) >= size);
        theirs = realloc(theirs, 2 * size);
        REQUIRE(theirs[size - 1] == 'l');
        free(theirs);
        free(make(size));

        char *ours = grow(new_block(size), 2 * size);
        REQUIRE(ours[size - 1] == 'x');
        free(ours);
        release(new_block(size));
    }
    return NULL;
}

SCENARIO(blocks_cross_both_ways)
{
    void *before_loading = new_block(20);
    load();
    trade(before_loading);
    in_thread(trade, NULL);
    ((void (*)(char *))dlsym(library, "library_keep"))(new_block(20));
}

SCENARIO(libc_grows_and_frees_a_block_of_the_library)
{
    char input[] = "a line that is longer than the buffer\n";
    size_t capacity = 4;
    load();
    char *line = make(capacity);
    FILE *stream = fmemopen(input, strlen(input), "r");
    REQUIRE(getline(&line, &capacity, stream) == (ssize_t)strlen(input));
    fclose(stream);
    line = reallocarray(line, 100, 100);
    release(line);
}

static void (*volatile stored_free)(void *) = free;

SCENARIO(free_through_a_pointer_taken_before_loading)
{
    load();
    stored_free(make(20));
}

SCENARIO(free_through_a_pointer_looked_up_after_loading)
{
    load();
    ((void (*)(void *))dlsym(dlopen(NULL, RTLD_LAZY), "free"))(make(20));
}

SCENARIO(block_from_the_next_malloc)
{
    free(opaque(((void *(*)(size_t))dlsym(RTLD_NEXT, "malloc"))(20)));
}

#ifdef RTLD_DEEPBIND
SCENARIO(library_that_prefers_its_own_symbols)
{
    REQUIRE(dlopen("./library.so", RTLD_NOW | RTLD_DEEPBIND));
    load();
    trade(new_block(20));
}
#endif

SCENARIO(blocks_outlive_the_library)
{
    for (int i = 0; i < 3; i++) {
        load();
        char *block = make(20);
        dlclose(library);
        free(block);
    }
}

SCENARIO(bug_leak_then_unload)
{
    load();
    ((void (*)(void))dlsym(library, "library_leak"))();
    dlclose(library);
#ifdef __GLIBC__ /* musl never unloads */
    REQUIRE(!dlopen("./library.so", RTLD_NOLOAD | RTLD_LAZY));
#endif
    wipe_dead_frames();
}

__attribute__((no_sanitize_address)) static void overrun(volatile char *block)
{
    block[20] = 1;
}

SCENARIO(bug_overflow_after_unload)
{
    load();
    volatile char *block = make(20);
    dlclose(library);
    overrun(block);
    free((char *)block);
}

SCENARIO(bug_library_damages_our_block)
{
    load();
    volatile char *block = opaque(malloc(20)); /* allocated */
    overrun(block);
    release((char *)block);
}
