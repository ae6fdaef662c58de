#include "heap/quarantine.h"

#include "heap/records.h"

#include <string.h>

static size_t buffer_bytes(size_t capacity)
{
    return (capacity + QUARANTINE_LOOKAHEAD) * sizeof(struct spare_slot);
}

bool mdbg_quarantine_make_room(struct quarantine *quarantine)
{
    struct spare_slot *old = quarantine->buffer;
    size_t old_capacity = old ? (size_t)(quarantine->buffer_end - old) : 0;
    size_t count = old ? quarantine_count(quarantine) : 0;
    /* Sliding must gain enough room to pay for itself. */
    bool grows = 4 * count >= 3 * old_capacity;
    size_t capacity = grows ? max_size(2 * count, 256) : old_capacity;
    struct spare_slot *buffer = grows ? mdbg_records_map(buffer_bytes(capacity)) : old;
    if (!buffer)
        return false;
    if (count > 0)
        memmove(buffer, quarantine->oldest, count * sizeof *buffer);
    if (grows)
        mdbg_records_unmap(old, buffer_bytes(old_capacity));
    *quarantine = (struct quarantine){.oldest = buffer,
                                      .end = buffer + count,
                                      .buffer_end = buffer + capacity,
                                      .bytes = quarantine->bytes,
                                      .buffer = buffer};
    return true;
}
