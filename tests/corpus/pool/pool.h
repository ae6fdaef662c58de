/* A pool of fixed-size slots, annotated as well as each checker allows: with Valgrind's pool
 * requests, which memdebug also honours, and with AddressSanitizer's poisoning. */
#ifndef POOL_H
#define POOL_H

#include <stdbool.h>
#include <stdlib.h>
#include <valgrind/memcheck.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
#endif

enum {
    RED_ZONE = 16,
    SLOT_BYTES = 64,
    SLOTS = 16,
    STRIDE = RED_ZONE + SLOT_BYTES + RED_ZONE
};

struct pool {
    char *memory;
    bool taken[SLOTS];
};

static inline void pool_open(struct pool *pool)
{
    *pool = (struct pool){.memory = malloc(SLOTS * STRIDE)};
    VALGRIND_CREATE_MEMPOOL(pool, RED_ZONE, 0);
    VALGRIND_MAKE_MEM_NOACCESS(pool->memory, SLOTS * STRIDE);
    ASAN_POISON_MEMORY_REGION(pool->memory, SLOTS * STRIDE);
}

static inline void *pool_take(struct pool *pool, size_t size)
{
    size_t slot = 0;
    while (slot < SLOTS && pool->taken[slot])
        slot++;
    if (slot == SLOTS || size > SLOT_BYTES)
        abort();
    pool->taken[slot] = true;
    char *chunk = pool->memory + slot * STRIDE + RED_ZONE;
    VALGRIND_MEMPOOL_ALLOC(pool, chunk, size);
    ASAN_UNPOISON_MEMORY_REGION(chunk, size);
    return chunk;
}

static inline void pool_give_back(struct pool *pool, void *chunk)
{
    VALGRIND_MEMPOOL_FREE(pool, chunk);
    ASAN_POISON_MEMORY_REGION(chunk, SLOT_BYTES);
    pool->taken[((char *)chunk - pool->memory) / STRIDE] = false;
}

static inline void pool_close(struct pool *pool)
{
    VALGRIND_DESTROY_MEMPOOL(pool);
    ASAN_UNPOISON_MEMORY_REGION(pool->memory, SLOTS * STRIDE);
    free(pool->memory);
}

#endif
