#include "pools/closed_map.h"

#include "heap/records.h"

uint64_t ***mdbg_closed_map;

static struct record_store bits_store;

static uint64_t *make_bits(uintptr_t address)
{
    if (!mdbg_closed_map)
        mdbg_closed_map = (uint64_t ***)mdbg_records_map(LEAF_COUNT * sizeof(uint64_t **));
    if (!mdbg_closed_map || address >> LEAF_SHIFT >= LEAF_COUNT)
        return NULL;
    uint64_t ***leaf = &mdbg_closed_map[address >> LEAF_SHIFT];
    if (!*leaf)
        *leaf = (uint64_t **)mdbg_records_map(UNITS_PER_LEAF * sizeof(uint64_t *));
    if (!*leaf)
        return NULL;
    uint64_t **bits = &(*leaf)[(address >> UNIT_SHIFT) % UNITS_PER_LEAF];
    if (!*bits)
        *bits = mdbg_store_take(&bits_store, UNIT_BYTES / 8);
    return *bits;
}

bool mdbg_mark_closed(struct range range, bool closed)
{
    if (!closed && !mdbg_closed_map)
        return true;
    for (uintptr_t at = range.start; at < range.end; at = (at | 63) + 1) {
        uint64_t *bits = closed ? make_bits(at) : closed_bits_of_unit(at);
        if (closed && !bits)
            return false;
        if (closed)
            bits[at % UNIT_BYTES / 64] |= bits_up_to(at, range.end);
        else if (bits)
            bits[at % UNIT_BYTES / 64] &= ~bits_up_to(at, range.end);
    }
    return true;
}
