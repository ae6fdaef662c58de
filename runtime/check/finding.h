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
    FAULT_HEAP_ARRAY,
    FAULT_STACK_ARRAY,
    FAULT_STATIC_ARRAY,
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
    FAULT_UNSET_VALUE, /* a suspicion, which the runner settles */
    FAULT_LEAK,
    FAULT_CRASH /* a fatal signal with no known cause */
};

enum block_series {
    SERIES_LIBRARY,
    SERIES_OWN,
    SERIES_CHUNK,
    SERIES_RANGE /* that the program has closed */
};

struct block_info {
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
    const char *function;   /* the libc or allocator function; NULL for an instruction */
    const char *expression; /* as the program spells an instruction's operand, or NULL */
    const char *array;      /* the member written to, if any */
    uintptr_t address;
    size_t length;   /* 0 if unknown */
    size_t room;     /* of the array */
    uintptr_t other; /* the source of an overlapping copy; a pool's anchor */
    enum access_kind kind;
    bool at_least;
    bool tentative; /* it may not be reported, so the damage that it does must still be found */
};

struct array_info {
    const char *name; /* empty for the result of alloca; NULL if only `access` knows the array */
    size_t length;    /* in elements; in bytes unless the access is by index */
    size_t element_size;
    ptrdiff_t place; /* of the access, in the same unit */
    uint32_t declared_at;
    bool by_index;
    bool is_member;
};

struct unset_value {
    uint64_t key, turn;   /* which use, and which time that it ran */
    size_t offset;        /* in the bytes of output */
    const char *variable; /* that it came from; NULL for a block */
    uint32_t origin;      /* the site of either, or 0 */
    uint32_t origins;     /* that it could have come from */
    unsigned char use;    /* see <memdebug/values.h> */
    unsigned char fill;
    bool is_suppressed;
};

struct finding {
    enum fault fault;
    bool at_exit;
    bool is_printed;  /* a crash that the heap does not explain */
    bool more_follow; /* another leak comes next, and can give the advice for both */
    bool reachable;   /* a leak under leaks=all */
    int signal;
    uint32_t found_at;
    uint32_t intact_at;
    uint32_t unwritten_at; /* a later call, at which page tracking had seen no write */
    const char *during;    /* the function whose call did the damage, if that is known */
    struct block_info block;
    struct array_info array;
    struct damage damage;
    struct access access;
    struct unset_value unset;
    size_t leaked_blocks;
    size_t leaked_bytes;
    const struct leak_details *leak; /* for the root of a leak, in its report; else NULL */
};

static inline bool found_after_the_fact(const struct finding *finding)
{
    return finding->fault >= FAULT_HIGH_GUARD && finding->fault <= FAULT_CLOSED_WRITTEN;
}

#endif
