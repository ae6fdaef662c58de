#include "heap/page_map.h"

#include "os/memory.h"

struct span **mdbg_page_map[LEAF_COUNT];
struct span *mdbg_likely_spans[UNITS_PER_LEAF];
struct span mdbg_no_span;

static bool provide_leaf(uintptr_t index)
{
    size_t bytes = UNITS_PER_LEAF * sizeof(struct span *);
    if (index >= LEAF_COUNT || mdbg_page_map[index])
        return index < LEAF_COUNT;
    uintptr_t leaf = mdbg_map(bytes, 1);
    struct span **none = NULL;
    if (leaf == 0)
        return false;
    if (!__atomic_compare_exchange_n(&mdbg_page_map[index], &none, (struct span **)pointer_to(leaf),
                                     false, __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        mdbg_unmap((struct range){leaf, leaf + bytes});
    return true;
}

/* Only spans that hold blocks come and go here, and one lock covers all of those. */
static void update_likely_span(struct span **likely, const struct span *old, struct span *span)
{
    bool holds_blocks = span && span != &mdbg_no_span;
    /* A slab has more need of the place than a very large block has. */
    if (holds_blocks && (span->region || !*likely || *likely == &mdbg_no_span))
        *likely = span;
    else if (old && old != &mdbg_no_span && *likely == old)
        *likely = &mdbg_no_span; /* not NULL, since another span may share the place */
}

bool mdbg_page_map_set(struct range range, struct span *span)
{
    for (uintptr_t leaf = range.start >> LEAF_SHIFT; leaf <= (range.end - 1) >> LEAF_SHIFT;
         leaf++) {
        if (!provide_leaf(leaf))
            return false;
    }
    for (uintptr_t unit = range.start; unit < range.end; unit += UNIT_BYTES) {
        size_t index = (unit >> UNIT_SHIFT) % UNITS_PER_LEAF;
        struct span **entry = &mdbg_page_map[unit >> LEAF_SHIFT][index];
        update_likely_span(&mdbg_likely_spans[index], *entry, span);
        *entry = span;
    }
    return true;
}
