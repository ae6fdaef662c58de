/* The places that call the allocator. A block holds a site's number; 0 is an unknown place. */
#ifndef MDBG_HEAP_SITES_H
#define MDBG_HEAP_SITES_H

#include "os/unwind.h"

#include <stdatomic.h>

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
const struct stack *mdbg_stack_of(const struct backtrace *trace);

/* The site for a wrapper's caller together with the call inside the wrapper. */
uint32_t mdbg_site_through_wrapper(uint32_t caller, uint32_t inner);

/* The function, type and wrapper strings of a detailed file and line: see <memdebug/calls.h>. */
const char *mdbg_site_detail(const char *file, int line, int position);

/* What follows is the lookup that every call makes. It takes no lock. */

enum {
    LINE_OF_RETURN_ADDRESS = -1
};

/* The entry's file name may have been unloaded and another loaded at its address. */
#define SITE_NEEDS_COMPARING 0x80000000U

struct site_entry {
    _Atomic(const void *) pointer;
    int line;
    _Atomic(uint32_t) id;
};

struct site_index {
    size_t mask;
    size_t count;
    struct site_entry *entries;
};

extern HIDDEN _Atomic(struct site_index *) mdbg_site_index;

uint32_t mdbg_site_search(const void *pointer, int line);

static inline size_t site_hash(const void *pointer, int line)
{
    return ((uintptr_t)pointer + ((uint64_t)line << 20)) * 0x9e3779b97f4a7c15ULL >> 40;
}

/* `pointer` is a file name, or a return address if the line is LINE_OF_RETURN_ADDRESS. Gives 0 if
 * it would take a search. */
ALWAYS_INLINE uint32_t known_site_of(const void *pointer, int line)
{
    const struct site_index *index = atomic_load_explicit(&mdbg_site_index, memory_order_acquire);
    struct site_entry *entry = &index->entries[site_hash(pointer, line) & index->mask];
    if (UNLIKELY(atomic_load_explicit(&entry->pointer, memory_order_acquire) != pointer ||
                 entry->line != line))
        return 0;
    uint32_t id = atomic_load_explicit(&entry->id, memory_order_relaxed);
    return LIKELY(!(id & SITE_NEEDS_COMPARING)) ? id : 0;
}

static inline uint32_t site_of(const void *pointer, int line)
{
    uint32_t id = known_site_of(pointer, line);
    return id != 0 ? id : mdbg_site_search(pointer, line);
}

#endif
