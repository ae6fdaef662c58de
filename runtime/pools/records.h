/* Records of the program's own pools and of the chunks in them. Callers hold the pool lock. */
#ifndef MDBG_POOLS_RECORDS_H
#define MDBG_POOLS_RECORDS_H

#include "base/intervals.h"
#include "os/lock.h"

/* Taken after the report lock and before the heap's. */
extern HIDDEN struct lock mdbg_pool_lock;

/* Set by the first request, so that other programs pay nothing. It may be read without the lock. */
extern HIDDEN bool mdbg_pools_in_use;

/* A circular list. Its head is a link like any other. */
struct link {
    struct link *next;
    struct link *previous;
};

static inline void link_after(struct link *place, struct link *link)
{
    *link = (struct link){place->next, place};
    place->next = link->next->previous = link;
}

static inline void link_remove(struct link *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
}

#define OWNER_OF(link, type, member) ((type *)((char *)(link) - offsetof(type, member)))

struct pool {
    struct interval anchor;
    struct link chunks;
    struct link noaccess; /* its watched ranges other than red zones, oldest first */
    size_t noaccess_cost;
    size_t red_zone;
    uint32_t created_at;
    bool frees_nested; /* freeing a chunk frees the loose chunks inside it */
};

/* Also describes a range that the program has closed, which is never live. */
struct chunk {
    struct interval body;
    struct link in_pool;
    struct pool *pool;
    uint64_t number;
    uint32_t red_zone;
    uint32_t allocated_at;
    uint32_t freed_at;
    uint32_t users; /* the set of live chunks, and each watched range that came from it */
    bool is_range;
    bool freed;
    bool gone;    /* its memory was freed or unmapped under it */
    bool reached; /* by the leak scan */
};

/* Holds the chunks and closed ranges that belong to no pool. */
struct pool *mdbg_loose_pool(void);

struct pool *mdbg_pool_find(uintptr_t anchor);
struct pool *mdbg_pool_add(uintptr_t anchor);
void mdbg_pool_move(struct pool *pool, uintptr_t anchor);
void mdbg_pool_remove(struct pool *pool);

/* A new record has one user. NULL if memory has run out. */
struct chunk *mdbg_chunk_new(struct pool *pool, struct range body, bool is_range, uint32_t site);
void mdbg_chunk_drop(struct chunk *chunk);

void mdbg_chunk_enlist(struct chunk *chunk);
void mdbg_chunk_delist(struct chunk *chunk);

/* As mdbg_intervals_find, among live chunks. */
struct chunk *mdbg_chunk_find(struct range range, interval_test *accepts, void *context);

/* The pool's newest live chunk that starts at the address. */
struct chunk *mdbg_chunk_at(const struct pool *pool, uintptr_t address);

/* The number that the next chunk will get. */
uint64_t mdbg_chunk_watermark(void);

#endif
