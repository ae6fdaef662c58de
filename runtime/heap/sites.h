/* The places that call the allocator. A block holds a site's number; 0 is an unknown place. */
#ifndef MDBG_HEAP_SITES_H
#define MDBG_HEAP_SITES_H

#include "os/unwind.h"

/* Strings are copies, since the module that held them may be unloaded. Absent ones are NULL. */
struct site_key {
    const char *file;
    const char *function;
    const char *type;
    const char *wrapper; /* the wrapper that this line calls */
    const char *tag;
    const struct site *via; /* the call inside that wrapper */
    const struct stack *stack;
    uintptr_t address; /* of the call, in code that was not rewritten */
    int64_t line;
};

struct site {
    struct site_key key;
    uint32_t id;
    uint32_t plain;  /* the same site without a stack that nobody asked for; else the id */
    bool registered; /* the program said that it holds this site */
    bool leaks_excused;
    uint32_t group; /* scratch space for grouping blocks, under the heap's locks */
};

struct stack {
    size_t count;
    uintptr_t addresses[];
};

struct site *mdbg_site(uint32_t id);

/* One more than the highest site number. */
uint32_t mdbg_site_count(void);

uint32_t mdbg_site_with(const struct site_key *key);

/* The site with a copy of a stack, or as it is if memory has run out. */
uint32_t mdbg_site_with_stack(uint32_t id, const struct stack *stack, bool asked_for);

/* The site for a wrapper's caller together with the call inside the wrapper. */
uint32_t mdbg_site_through_wrapper(uint32_t caller, uint32_t inner);

/* The function, type and wrapper strings of a detailed file and line: see <memdebug/calls.h>. */
const char *mdbg_site_detail(const char *file, int line, int position);

enum {
    LINE_OF_RETURN_ADDRESS = -1
};

/* `pointer` is a file name, or a return address if the line is LINE_OF_RETURN_ADDRESS. It takes a
 * lock only for a new site. */
uint32_t mdbg_site_of(const void *pointer, int line);

/* The sites that one thread has used lately. All zeros is an empty one. */
struct site_cache {
    struct cached_site {
        const void *pointer;
        int line;
        uint32_t id;
    } entries[512];
};

/* Where a site would be, if it were in the cache. */
ALWAYS_INLINE struct cached_site *site_cache_entry(struct site_cache *cache, const void *pointer,
                                                   int line)
{
    return &cache->entries[((uint32_t)(uintptr_t)pointer + (uint32_t)line) %
                           COUNT_OF(cache->entries)];
}

/* The same as mdbg_site_of, by way of a cache. */
uint32_t mdbg_cached_site_of(struct site_cache *cache, const void *pointer, int line);

#endif
