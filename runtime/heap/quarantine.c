#include "heap/quarantine.h"

#include "heap/records.h"

bool mdbg_quarantine_grow(struct quarantine *quarantine)
{
    size_t count = quarantine_count(quarantine);
    size_t capacity = max_size(2 * quarantine->capacity, 256);
    struct spare_slot *ring = mdbg_records_map(capacity * sizeof *ring);
    if (!ring)
        return false;
    for (size_t i = 0; i < count; i++)
        ring[i] = quarantine_peek(quarantine, i);
    mdbg_records_unmap(quarantine->ring, quarantine->capacity * sizeof *ring);
    *quarantine = (struct quarantine){ring, capacity, 0, count, quarantine->bytes};
    return true;
}
