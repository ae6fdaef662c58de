/* An allocator annotated for Valgrind alone. Scenarios named ok_... have no bug.
 * The parameter says where its memory comes from: the heap, a mapping, static data or the stack. */
#include "../scenario.h"

#include <sys/mman.h>
#include <valgrind/memcheck.h>

enum {
    GROUND_BYTES = 8192,
    ZONE = 16
};

struct arena {
    char *ground;
    size_t used;
    size_t zone;
};

static struct arena arena;

static void open_arena(char *local, size_t zone)
{
    _Alignas(4096) static char fixed[GROUND_BYTES];
    arena = (struct arena){parameter == 2 ? fixed : local, ZONE, zone};
    if (parameter == 0)
        arena.ground = malloc(GROUND_BYTES);
    if (parameter == 1)
        arena.ground =
            mmap(NULL, GROUND_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    VALGRIND_CREATE_MEMPOOL(&arena, zone, 0); /* created */
}

/* The stack's page boundaries, across which no red zone is checked, are kept out of the way. */
#define OPEN_ARENA(zone)                                                                           \
    _Alignas(4096) char local[GROUND_BYTES] = "";                                                  \
    open_arena(local, zone)

static void give_back(void)
{
    if (parameter == 0)
        free(arena.ground);
    if (parameter == 1)
        munmap(arena.ground, GROUND_BYTES);
}

static void close_arena(void)
{
    VALGRIND_DESTROY_MEMPOOL(&arena); /* destroyed */
    give_back();
}

/* Neighbours share a red zone. */
__attribute__((noinline)) static char *take(size_t size)
{
    char *chunk = arena.ground + arena.used;
    arena.used += size + arena.zone;
    VALGRIND_MEMPOOL_ALLOC(&arena, chunk, size); /* taken */
    return memset(chunk, 'x', size);
}

static void drop(char *chunk)
{
    VALGRIND_MEMPOOL_FREE(&arena, chunk); /* dropped */
}

SCENARIO(overrun)
{
    OPEN_ARENA(ZONE);
    char *first = take(24);
    char *second = take(24);
    POKE(first, 24, 0); /* overrun write */
    free(opaque(NULL)); /* next call */
    drop(second);
    drop(first);
    close_arena();
}

SCENARIO(underrun)
{
    OPEN_ARENA(ZONE);
    take(24);
    POKE(take(32), -1, 0);
    close_arena();
}

SCENARIO(copy_past_end)
{
    OPEN_ARENA(ZONE);
    strcpy(take(10), opaque("0123456789")); /* copy */
    close_arena();
}

SCENARIO(write_after_free)
{
    OPEN_ARENA(0);
    char *chunk = take(24);
    drop(chunk);
    POKE(chunk, 9, 1);                         /* stale write */
    VALGRIND_MEMPOOL_ALLOC(&arena, chunk, 24); /* reused */
    close_arena();
}

SCENARIO(write_after_trim)
{
    OPEN_ARENA(ZONE);
    char *chunk = take(24);
    VALGRIND_MEMPOOL_TRIM(&arena, arena.ground, 0);
    POKE(chunk, 9, 1);
    close_arena();
}

SCENARIO(double_free)
{
    OPEN_ARENA(ZONE);
    char *chunk = take(24);
    drop(chunk);
    drop(chunk);
    close_arena();
}

SCENARIO(interior_free)
{
    OPEN_ARENA(ZONE);
    drop(take(24) + 1);
    close_arena();
}

SCENARIO(unknown_pool)
{
    VALGRIND_DESTROY_MEMPOOL(&parameter); /* unknown */
}

SCENARIO(duplicate_pool)
{
    OPEN_ARENA(0);
    VALGRIND_CREATE_MEMPOOL(&arena, 0, 0); /* duplicate */
}

SCENARIO(overlap)
{
    OPEN_ARENA(0);
    VALGRIND_MEMPOOL_ALLOC(&arena, take(24) + 8, 24); /* overlap */
    close_arena();
}

SCENARIO(write_to_closed)
{
    char *block = malloc(64);
    VALGRIND_MAKE_MEM_NOACCESS(block + 32, 32);
    POKE(block, 40, 1);
    free(block); /* closed freed */
}

SCENARIO(loose_overrun)
{
    char *block = calloc(100, 1);
    VALGRIND_MALLOCLIKE_BLOCK(block + 16, 40, 8, 0);
    VALGRIND_RESIZEINPLACE_BLOCK(block + 16, 40, 20, 8);
    POKE(block + 16, 20, 0);
    VALGRIND_FREELIKE_BLOCK(block + 16, 8); /* loose freed */
    free(block);
}

SCENARIO(leak)
{
    static void *volatile kept[2];
    open_arena(NULL, ZONE);
    kept[0] = malloc(1);
    kept[1] = take(8);
    for (int i = 0; i < 3; i++)
        take(24);
    REQUIRE(kept[0]);
}

SCENARIO(ok_reuse)
{
    OPEN_ARENA(ZONE);
    REQUIRE(RUNNING_ON_VALGRIND && VALGRIND_MEMPOOL_EXISTS(&arena) &&
            !VALGRIND_MEMPOOL_EXISTS(local + 1));
    for (size_t round = 1; round < 40; round++) {
        char *first = take(round);
        take(0);
        take(100 - round);
        drop(first);
        VALGRIND_MEMPOOL_TRIM(&arena, &arena, 1);
        arena.used = ZONE;
    }
    close_arena();
}

/* LMDB and PostgreSQL keep a link in a freed chunk; zsh resizes by freeing and allocating. */
SCENARIO(ok_contents_survive)
{
    OPEN_ARENA(0);
    char *chunk = strcpy(take(24), "a link");
    drop(chunk);
    VALGRIND_MAKE_MEM_DEFINED(chunk, 8);
    REQUIRE(strcmp(chunk, "a link") == 0);
    chunk[0] = 'A';
    VALGRIND_MAKE_MEM_NOACCESS(chunk, 8);
    VALGRIND_MEMPOOL_ALLOC(&arena, chunk, 48);
    VALGRIND_MAKE_MEM_DEFINED(chunk, 24);
    REQUIRE(strcmp(chunk, "A link") == 0 && chunk[23] == 'x');
    close_arena();
}

SCENARIO(ok_data_in_red_zones)
{
    OPEN_ARENA(ZONE);
    memset(arena.ground, 0, 256);
    arena.ground[ZONE - 1] = 'H';
    char *chunk = take(24);
    VALGRIND_MAKE_MEM_DEFINED(chunk - ZONE, 24 + (2 * ZONE));
    REQUIRE(chunk[-1] == 'H' && chunk[-2] == 0 && chunk[24] == 0);
    chunk[-1] = chunk[24] = 'I';
    drop(chunk);
    close_arena();
}

SCENARIO(ok_requests_after_the_memory_has_gone)
{
    OPEN_ARENA(ZONE);
    char *first = take(24);
    take(24);
    drop(take(24));
    give_back();
    char *reuse = memset(malloc(GROUND_BYTES), 1, GROUND_BYTES);
    drop(first);
    VALGRIND_DESTROY_MEMPOOL(&arena);
    free(opaque(reuse));
}

SCENARIO(ok_change_after_realloc)
{
    char *block = malloc(100);
    VALGRIND_CREATE_MEMPOOL(NULL, 0, 0);
    VALGRIND_MEMPOOL_ALLOC(NULL, block + 8, 92);
    uintptr_t old = (uintptr_t)opaque(block);
    block = realloc(block, 5000); /* NOLINT(bugprone-suspicious-realloc-usage) */
    VALGRIND_MEMPOOL_CHANGE(NULL, old + 8, block + 8, 4992);
    VALGRIND_MOVE_MEMPOOL(NULL, &arena);
    drop(memset(block + 8, 1, 4992));
    VALGRIND_DESTROY_MEMPOOL(&arena);
    free(block);
}

SCENARIO(ok_metapool)
{
    char *block = malloc(400);
    VALGRIND_CREATE_MEMPOOL_EXT(&arena, 0, 0,
                                VALGRIND_MEMPOOL_METAPOOL | VALGRIND_MEMPOOL_AUTO_FREE);
    VALGRIND_MEMPOOL_ALLOC(&arena, block + 8, 300);
    for (size_t at = 16; at < 200; at += 40)
        VALGRIND_MALLOCLIKE_BLOCK(block + at, 32, 8, 0);
    drop(block + 8);
    VALGRIND_DESTROY_MEMPOOL(&arena);
    arena.ground = block;
}

SCENARIO(ok_reports_disabled)
{
    OPEN_ARENA(ZONE);
    char *chunk = take(24);
    VALGRIND_DISABLE_ERROR_REPORTING;
    POKE(chunk, -1, 1);
    VALGRIND_ENABLE_ERROR_REPORTING;
    close_arena();
}

/* Memcheck would object to these, or crawl through them. */

SCENARIO(wild_lengths)
{
    char *block = malloc(64);
    char *next = malloc(64);
    VALGRIND_MAKE_MEM_NOACCESS(block, 4096);
    free(memset(next, 1, 64));
    VALGRIND_MAKE_MEM_DEFINED(block, block);
    VALGRIND_MAKE_MEM_NOACCESS(8, -1);
    free(memset(block, 1, 64));
}

SCENARIO(unmapped_unseen)
{
    OPEN_ARENA(ZONE);
    char *first = take(24);
    drop(take(24));
    REQUIRE(mmap(arena.ground, GROUND_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
                 0) == arena.ground);
    drop(first);
    VALGRIND_DESTROY_MEMPOOL(&arena);
}

__attribute__((noinline)) static void abandon_arena(void)
{
    OPEN_ARENA(ZONE);
    take(24);
    drop(take(24));
}

__attribute__((noinline)) static void use_the_stack(void)
{
    char other[4 * GROUND_BYTES];
    memset(opaque(other), 7, sizeof other);
    free(opaque(malloc(1)));
}

SCENARIO(frame_has_ended)
{
    abandon_arena();
    use_the_stack();
}
