/* The native pool calls against a model, and at scale. */
#include "../scenario.h"

#include <memdebug/memdebug.h>
#include <memdebug/pool.h>
#include <stdbool.h>

enum {
    CELLS = 200,
    CELL = 64,
    ZONE = 8
};

/* Cell N may hold one chunk, with its red zones. */
static struct chunk {
    char *start;
    size_t size;
} chunks[CELLS];

static void trim_model(const char *start, size_t size)
{
    const char *end = start + size;
    for (struct chunk *chunk = chunks; chunk < chunks + CELLS; chunk++) {
        if (!chunk->start)
            continue;
        char *low = chunk->start > start ? chunk->start : (char *)start;
        const char *high = chunk->start + chunk->size < end ? chunk->start + chunk->size : end;
        bool kept = chunk->size == 0 ? chunk->start >= start && chunk->start < end : low < high;
        *chunk = kept ? (struct chunk){low, chunk->size == 0 ? 0 : (size_t)(high - low)}
                      : (struct chunk){0};
    }
}

static void step(char *ground)
{
    size_t cell = random_below(CELLS);
    struct chunk *chunk = &chunks[cell];
    struct chunk fresh = {ground + (cell * CELL) + ZONE + random_below(16), random_below(32)};
    if (random_below(150) == 0) {
        char *start = ground + random_below(CELLS * CELL / 4);
        size_t size = random_below(CELLS * CELL * 3 / 4);
        memdebug_pool_trim(chunks, start, size);
        trim_model(start, size);
    } else if (!chunk->start) {
        memdebug_pool_alloc(chunks, fresh.start, fresh.size);
        *chunk = fresh;
    } else if (random_below(3) == 0) {
        memdebug_pool_change(chunks, chunk->start, fresh.start, fresh.size);
        *chunk = fresh;
    } else {
        memdebug_pool_free(chunks, chunk->start);
        *chunk = (struct chunk){0};
    }
    if (chunk->start)
        memset(chunk->start, (int)random_below(2), chunk->size);
}

/* Ends by overrunning each chunk, so that the reports give the sizes that the runtime has. */
SCENARIO(random_requests)
{
    char *ground = calloc(CELLS, CELL);
    memdebug_pool_create(chunks, ZONE, 0);
    for (int i = 0; i < 20000; i++)
        step(ground);
    REQUIRE(memdebug_validate_all(__FILE__, __LINE__) == 0);
    for (const struct chunk *chunk = chunks; chunk < chunks + CELLS; chunk++) {
        if (!chunk->start)
            continue;
        printf("%zu %p\n", chunk->size, (void *)chunk->start);
        POKE(chunk->start, chunk->size, 'x');
        memdebug_pool_free(chunks, chunk->start);
    }
    /* A chunk that the runtime has and the model has not is now a leak. */
    static char *volatile kept;
    kept = ground;
    REQUIRE(kept);
}

SCENARIO(many_chunks)
{
    char *ground = malloc(((size_t)parameter * 32) + ZONE);
    memdebug_pool_create(ground, ZONE, 0);
    for (long i = 0; i < parameter; i++)
        memdebug_pool_alloc(ground, ground + ZONE + (i * 32), 24);
    for (long i = 0; i < parameter; i++)
        memdebug_pool_free(ground, ground + ZONE + (i * 7 % parameter * 32));
    memdebug_pool_destroy(ground);
    free(ground);
}
