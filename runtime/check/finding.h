/* What a check found, as data. Only report/ puts it into words. */
#ifndef MDBG_CHECK_FINDING_H
#define MDBG_CHECK_FINDING_H

#include "heap/sites.h"

enum fault {
    FAULT_NONE,
    /* Found after the fact. */
    FAULT_HIGH_GUARD,
    FAULT_LOW_GUARD,
    FAULT_FREED_WRITTEN,
    FAULT_CLOSED_WRITTEN, /* a pool had declared the bytes inaccessible */
    /* Caught in the act. */
    FAULT_PAST_END,
    FAULT_BEFORE_START,
    FAULT_FREED_USED,
    FAULT_CLOSED_USED,
    FAULT_PAST_ARRAY,
    FAULT_OVERLAP,
    FAULT_DOUBLE_FREE,
    FAULT_FREE_INSIDE,
    FAULT_FREE_STACK,
    FAULT_FREE_STATIC,
    FAULT_FREE_WILD,
    FAULT_FREED_POINTER,
    FAULT_GUARD_POINTER,
    FAULT_UNSET_POINTER,
    FAULT_POOL_UNKNOWN,
    FAULT_POOL_DUPLICATE,
    FAULT_CHUNK_UNKNOWN,
    FAULT_CHUNK_OVERLAP,
    FAULT_CHUNK_SIZE,
    FAULT_LEAK,
    FAULT_CRASH /* a fatal signal with no known cause */
};

enum block_series {
    SERIES_LIBRARY,
    SERIES_OWN,
    SERIES_CHUNK,
    SERIES_RANGE /* that the program has closed */
};

struct block_facts {
    uintptr_t address; /* 0 if the finding concerns no block */
    size_t size;
    uint64_t number;
    enum block_series series;
    uint32_t allocated_at;
    uint32_t freed_at;
    uint32_t pool_created_at;
    bool freed;
};

enum {
    WINDOW_BYTES = 16,
    PROGRAM_BYTE = -1
};

/* Offsets count from the start of the body. */
struct damage {
    size_t count;
    ptrdiff_t nearest; /* the first changed byte; the last one, in a low guard */
    bool open_ended;   /* it reaches the far end of what was checked */
    ptrdiff_t window_offset;
    size_t window_length;
    unsigned char bytes[WINDOW_BYTES];
    short expected[WINDOW_BYTES]; /* or PROGRAM_BYTE */
};

struct access {
    const char *function; /* the libc or allocator function; NULL for an instruction */
    const char *array;    /* the member written to, if any */
    uintptr_t address;
    size_t length;   /* 0 if unknown */
    size_t room;     /* of the array */
    uintptr_t other; /* the source of an overlapping copy; a pool's anchor */
    enum access_kind kind;
    bool at_least;
};

struct finding {
    enum fault fault;
    bool at_exit;
    bool more_follow; /* another leak comes next, and can give the advice for both */
    bool reachable;   /* a leak under leaks=all */
    int signal;
    uint32_t found_at;
    uint32_t intact_at;
    struct block_facts block;
    struct damage damage;
    struct access access;
    size_t leaked_blocks;
    size_t leaked_bytes;
};

static inline bool found_after_the_fact(const struct finding *finding)
{
    return finding->fault >= FAULT_HIGH_GUARD && finding->fault <= FAULT_CLOSED_WRITTEN;
}

#endif
