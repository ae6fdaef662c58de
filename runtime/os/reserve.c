#include "os/reserve.h"

#include "os/lock.h"
#include "os/memory.h"

#include <string.h>

enum {
    PIECE_BYTES = 64 * KIB,
    MOST_BYTES = 1024 * MIB,
    MOST_LOCKED_BYTES = 16 * MIB /* all of which is resident */
};

static struct {
    struct lock lock;
    struct range range;
    bool has_seals; /* perhaps */
    bool taken[MOST_BYTES / PIECE_BYTES];
} reserve;

void mdbg_reserve_make(void)
{
    size_t most = mdbg_new_pages_are_locked() ? MOST_LOCKED_BYTES : MOST_BYTES;
    size_t bytes = min_size(most, mdbg_address_space_limit() / 2);
    lock_take(&reserve.lock);
    for (; reserve.range.start == 0 && bytes >= PIECE_BYTES; bytes /= 2) {
        bytes = round_down(bytes, PIECE_BYTES);
        reserve.range = range_from(mdbg_map(bytes, PIECE_BYTES), bytes);
    }
    if (reserve.range.start == 0)
        reserve.range.end = 0;
    mdbg_keep_pages_small(reserve.range);
    lock_release(&reserve.lock);
}

static bool *piece_at(uintptr_t address)
{
    return &reserve.taken[(address - reserve.range.start) / PIECE_BYTES];
}

uintptr_t mdbg_reserve_take(size_t bytes, size_t alignment)
{
    size_t pieces = round_up(bytes, PIECE_BYTES) / PIECE_BYTES;
    if (reserve.range.start == 0)
        return 0;
    lock_take(&reserve.lock);
    uintptr_t start = round_up(reserve.range.start, alignment);
    while (start + bytes <= reserve.range.end) {
        const bool *last_taken = memrchr(piece_at(start), true, pieces);
        if (!last_taken)
            break;
        start =
            round_up(start + ((size_t)(last_taken + 1 - piece_at(start)) * PIECE_BYTES), alignment);
    }
    bool fits = start + bytes <= reserve.range.end;
    reserve.has_seals |= mdbg_can_seal();
    if (fits)
        memset(piece_at(start), true, pieces);
    lock_release(&reserve.lock);
    return fits ? start : 0;
}

bool mdbg_reserve_give_back(struct range range)
{
    if (!range_holds(reserve.range, range.start))
        return false;
    if (!reserve.has_seals || mdbg_unseal(range)) {
        mdbg_discard(range);
        lock_take(&reserve.lock);
        memset(piece_at(range.start), false, round_up(length_of(range), PIECE_BYTES) / PIECE_BYTES);
        lock_release(&reserve.lock);
    }
    return true;
}
