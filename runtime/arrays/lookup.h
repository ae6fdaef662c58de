/* From an address to the guarded array round it. This takes no lock, calls nothing and touches only
 * its own tables, so any check may use it, in a signal handler too. */
#ifndef MDBG_ARRAYS_LOOKUP_H
#define MDBG_ARRAYS_LOOKUP_H

#include "base/compiler.h"

#include <memdebug/arrays.h>
#include <stdatomic.h>

/* A local array is listed as one word, its "hint", in each unit of address space that starts within
 * it or its guards. Longer arrays use the table of longer units. Another thread's hint may push one
 * out, and a longjmp leaves one behind, so only mdbg_local_array_site can confirm it. */
enum {
    HINT_TABLES = 2,
    HINT_SLOT_BITS = 13,
    HINT_SIZE_BITS = 20,
    HINT_ALIGNMENT = 16
};

extern HIDDEN _Atomic(uint64_t) mdbg_hints[HINT_TABLES][1 << HINT_SLOT_BITS];

/* In order of address. A reader that overlaps a change finds nothing. */
struct static_arrays {
    atomic_uint version; /* odd during a change */
    size_t count;
    struct range bounds;
    struct static_array {
        struct range body;
        const unsigned char *site;
    } *items; /* never unmapped */
};

extern HIDDEN struct static_arrays mdbg_static_arrays;

/* Whether any loaded file has its accesses checked. */
extern HIDDEN bool mdbg_arrays_are_checked;

struct found_array {
    struct range body;
    const unsigned char *site; /* NULL for a local array */
};

ALWAYS_INLINE unsigned hint_unit_shift(size_t table)
{
    return table == 0 ? 6 : 10;
}

ALWAYS_INLINE _Atomic(uint64_t) *hint_slot(size_t table, uintptr_t unit)
{
    return &mdbg_hints[table][(unit ^ (unit >> HINT_SLOT_BITS)) % (1 << HINT_SLOT_BITS)];
}

ALWAYS_INLINE struct range body_of_hint(uint64_t hint)
{
    uintptr_t start = (hint >> HINT_SIZE_BITS) * HINT_ALIGNMENT;
    return (struct range){start, start + (hint % (1 << HINT_SIZE_BITS))};
}

ALWAYS_INLINE struct range with_guards(struct range body)
{
    return (struct range){body.start - MEMDEBUG_ARRAY_GUARD, body.end + MEMDEBUG_ARRAY_GUARD};
}

ALWAYS_INLINE size_t room_in_body(struct range body, uintptr_t address)
{
    return range_holds(body, address) ? body.end - address : 0;
}

/* Of two hints that overlap, one is stale. The one that allows more cannot cause a false report. */
ALWAYS_INLINE bool find_local_array(uintptr_t address, struct found_array *array)
{
    bool found = false;
#pragma GCC unroll 4
    for (size_t i = 0; i < (size_t)2 * HINT_TABLES; i++) {
        uintptr_t unit = (address >> hint_unit_shift(i / 2)) + (i % 2);
        uint64_t hint = atomic_load_explicit(hint_slot(i / 2, unit), memory_order_relaxed);
        struct range body = body_of_hint(hint);
        if (hint != 0 && range_holds(with_guards(body), address) &&
            (!found || room_in_body(body, address) > room_in_body(array->body, address))) {
            *array = (struct found_array){body, NULL};
            found = true;
        }
    }
    return found;
}

ALWAYS_INLINE bool find_static_array(uintptr_t address, struct found_array *array)
{
    struct static_arrays *all = &mdbg_static_arrays;
    if (!range_holds(all->bounds, address))
        return false;
    unsigned version = atomic_load_explicit(&all->version, memory_order_acquire);
    size_t count = __atomic_load_n(&all->count, __ATOMIC_ACQUIRE);
    const struct static_array *item = all->items;
    if (count == 0)
        return false;
    for (; count > 1; count -= count / 2)
        item += with_guards(item[count / 2].body).start <= address ? count / 2 : 0;
    *array = (struct found_array){item->body, item->site};
    atomic_thread_fence(memory_order_acquire);
    return range_holds(with_guards(array->body), address) && version % 2 == 0 &&
           version == atomic_load_explicit(&all->version, memory_order_relaxed);
}

ALWAYS_INLINE bool find_array(uintptr_t address, struct found_array *array)
{
    return find_static_array(address, array) || find_local_array(address, array);
}

/* Finds an array whose guards the range, which is not empty, seems to touch. */
ALWAYS_INLINE bool find_array_left_by(struct range range, struct found_array *array)
{
    if (find_array(range.start, array))
        return length_of(range) > room_in_body(array->body, range.start);
    return length_of(range) > 1 && find_array(range.end - 1, array);
}

#endif
