#include "arrays/locals.h"

#include "arrays/lookup.h"
#include "heap/block.h"
#include "os/modules.h"
#include "os/unwind.h"

#include <memdebug/accesses.h>

_Atomic(uint64_t) mdbg_hints[HINT_TABLES][1 << HINT_SLOT_BITS];
bool mdbg_arrays_are_checked;

struct record {
    uint64_t earlier; /* the hint of the function's last alloca */
    const unsigned char *site;
    uintptr_t frame;
    uintptr_t pc;
};

enum {
    BYTES_BELOW = MEMDEBUG_ARRAY_GUARD + sizeof(struct record),
    MOST_PADDING = 63 /* less than any other array with its guards */
};

static struct record *record_of(struct range body)
{
    return pointer_to(body.start - BYTES_BELOW);
}

static uint64_t hint_of(struct range body)
{
    return (body.start / HINT_ALIGNMENT) << HINT_SIZE_BITS | length_of(body);
}

struct listing {
    size_t table;
    uintptr_t first, end; /* units */
};

ALWAYS_INLINE struct listing listing_of(struct range body)
{
    struct range whole = with_guards(body);
    size_t table = length_of(whole) >> hint_unit_shift(1) != 0;
    unsigned shift = hint_unit_shift(table);
    return (struct listing){table, ((whole.start - 1) >> shift) + 1,
                            ((whole.end - 1) >> shift) + 1};
}

ALWAYS_INLINE void list_as(struct listing listing, uint64_t hint)
{
    for (uintptr_t unit = listing.first; unit < listing.end; unit++)
        atomic_store_explicit(hint_slot(listing.table, unit), hint, memory_order_relaxed);
}

ALWAYS_INLINE void fill_guards(struct range body, int byte)
{
    __builtin_memset(pointer_to(with_guards(body).start), byte, MEMDEBUG_ARRAY_GUARD);
    __builtin_memset(pointer_to(body.end), byte, MEMDEBUG_ARRAY_GUARD);
}

/* For an array too long for a hint, which may lie where a longjmp left a shorter one. */
COLD static void drop_hints_within(struct range range)
{
    for (size_t table = 0; table < HINT_TABLES; table++) {
        for (size_t i = 0; i < COUNT_OF(mdbg_hints[table]); i++) {
            uint64_t hint = atomic_load_explicit(&mdbg_hints[table][i], memory_order_relaxed);
            if (hint != 0 && length_of(range_overlap(with_guards(body_of_hint(hint)), range)) > 0)
                atomic_store_explicit(&mdbg_hints[table][i], 0, memory_order_relaxed);
        }
    }
}

void *memdebug_guard_array(const volatile void *below, const volatile void *array, size_t size,
                           const volatile void *above, const char *site, const void *frame,
                           const void *caller, void *earlier)
{
    struct range body = {(uintptr_t)array, (uintptr_t)array + size};
    bool is_between = body.start - BYTES_BELOW - (uintptr_t)below <= MOST_PADDING &&
                      (uintptr_t)above - body.end <= MOST_PADDING;
    if (!mdbg_arrays_are_checked || !is_between || body.start % HINT_ALIGNMENT != 0 ||
        body.start >> 48 != 0)
        return earlier;
    if (UNLIKELY(size >> HINT_SIZE_BITS != 0)) {
        drop_hints_within(with_guards(body));
        return earlier;
    }
    *record_of(body) = (struct record){(uintptr_t)earlier, (const unsigned char *)site,
                                       (uintptr_t)frame, (uintptr_t)caller};
    fill_guards(body, GUARD_BYTE);
    list_as(listing_of(body), hint_of(body));
    return pointer_to(hint_of(body));
}

void memdebug_unguard_arrays(void *handle)
{
    for (uint64_t hint = (uintptr_t)handle; hint != 0;) {
        struct range body = body_of_hint(hint);
        struct listing listing = listing_of(body);
        /* Unchecked code may have overwritten the handle. */
        if (atomic_load_explicit(hint_slot(listing.table, listing.first), memory_order_relaxed) !=
            hint)
            return;
        list_as(listing, 0);
        /* Left there, the bytes would send the stack's next user down the slow path. */
        fill_guards(body, 0);
        hint = record_of(body)->earlier;
        record_of(body)->pc = 0;
    }
}

/* Some frames, such as realigned ones, know themselves by their frame pointer. */
static bool is_made_by(const struct record *record, const struct live_frame *frame)
{
    return (record->frame == frame->end || record->frame - frame->pointer <= 2 * sizeof(void *)) &&
           mdbg_function_at(record->pc - 1) == frame->function;
}

static bool is_site_of(const struct record *record)
{
    struct module code;
    struct module table;
    return mdbg_module_at(record->pc, &code) && mdbg_module_at((uintptr_t)record->site, &table) &&
           code.bias == table.bias && *record->site == MEMDEBUG_SITE_STACK_ARRAY;
}

const unsigned char *mdbg_local_array_site(struct range body)
{
    const struct record *record = record_of(body);
    struct live_frame frame;
    if (mdbg_find_live_frame((uintptr_t)record, &frame) && body.end <= frame.end &&
        is_made_by(record, &frame) && is_site_of(record))
        return record->site;
    struct listing listing = listing_of(body);
    for (uintptr_t unit = listing.first; unit < listing.end; unit++)
        atomic_compare_exchange_strong(hint_slot(listing.table, unit), &(uint64_t){hint_of(body)},
                                       0);
    return NULL;
}
