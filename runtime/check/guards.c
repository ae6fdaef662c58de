#include "check/guards.h"

static unsigned char byte_at(uintptr_t address)
{
    return *(const unsigned char *)pointer_to(address);
}

bool mdbg_block_intact_within(struct slot slot, struct range within, byte_test *all_bytes_are)
{
    struct extent extent = extent_of(slot);
    if (block_state(slot.block) == BLOCK_LIVE)
        return all_bytes_are(range_overlap(low_guard_of(extent), within), GUARD_BYTE) &&
               all_bytes_are(range_overlap(high_guard_of(extent), within), GUARD_BYTE);
    return block_state(slot.block) != BLOCK_QUARANTINED || slot.span->sealed ||
           all_bytes_are(range_overlap(extent.whole, within), byte_of(mdbg_layout.freed_pattern));
}

bool mdbg_block_intact(struct slot slot)
{
    return mdbg_block_intact_within(slot, slot.span->range, mdbg_all_bytes_are);
}

struct block_info mdbg_block_info(struct slot slot)
{
    const struct block *block = slot.block;
    return (struct block_info){.address = extent_of(slot).body.start,
                               .size = size_of(slot),
                               .number = block_number(block),
                               .series = block->status & BLOCK_OWN ? SERIES_OWN : SERIES_LIBRARY,
                               .allocated_at = block_site(block),
                               .freed_at = block_freed_at(block),
                               .freed = block_state(block) != BLOCK_LIVE};
}

/* A few bytes before the damage, the damage, and a few after. */
static struct range window_on(struct range changed, bool keep_end)
{
    enum {
        BEFORE = 4,
        AFTER = 2
    };
    struct range window = {changed.start - (keep_end ? AFTER : BEFORE),
                           changed.end + (keep_end ? BEFORE : AFTER)};
    if (window.end - window.start <= WINDOW_BYTES)
        return window;
    return keep_end ? (struct range){window.end - WINDOW_BYTES, window.end}
                    : (struct range){window.start, window.start + WINDOW_BYTES};
}

bool mdbg_measure_damage(struct extent extent, struct range checked, const unsigned char *expected,
                         unsigned char byte, struct damage *damage)
{
    struct range changed = {0, 0};
    *damage = (struct damage){0};
    for (uintptr_t at = checked.start; at < checked.end; at++) {
        if (byte_at(at) == (expected ? expected[at - checked.start] : byte))
            continue;
        changed = (struct range){damage->count++ == 0 ? at : changed.start, at + 1};
    }
    if (damage->count == 0)
        return false;
    bool below = changed.end <= extent.body.start;
    struct range window = range_overlap(window_on(changed, below), extent.whole);
    damage->nearest = (ptrdiff_t)((below ? changed.end - 1 : changed.start) - extent.body.start);
    damage->open_ended = below ? changed.start == extent.whole.start
                               : changed.end == extent.whole.end && changed.end > extent.body.end;
    damage->window_offset = (ptrdiff_t)(window.start - extent.body.start);
    damage->window_length = window.end - window.start;
    for (size_t i = 0; i < damage->window_length; i++) {
        uintptr_t at = window.start + i;
        damage->bytes[i] = byte_at(at);
        damage->expected[i] = PROGRAM_BYTE;
        if (range_holds(checked, at))
            damage->expected[i] = expected ? expected[at - checked.start] : byte;
    }
    return true;
}

bool mdbg_describe_damage(struct slot slot, struct finding *finding)
{
    struct extent extent = extent_of(slot);
    struct damage *damage = &finding->damage;
    *finding = (struct finding){.block = mdbg_block_info(slot)};
    if (mdbg_block_intact(slot))
        return false;
    if (finding->block.freed) {
        finding->fault = FAULT_FREED_WRITTEN;
        return mdbg_measure_damage(extent, extent.whole, NULL, byte_of(mdbg_layout.freed_pattern),
                                   damage);
    }
    bool low = mdbg_measure_damage(extent, low_guard_of(extent), NULL, GUARD_BYTE, damage);
    finding->fault = low ? FAULT_LOW_GUARD : FAULT_HIGH_GUARD;
    if (!low && !mdbg_measure_damage(extent, high_guard_of(extent), NULL, GUARD_BYTE, damage))
        return false;
    /* The window on a small block takes in its other guard too. */
    for (size_t i = 0; i < damage->window_length; i++) {
        if ((size_t)damage->window_offset + i >= finding->block.size)
            damage->expected[i] = GUARD_BYTE;
    }
    return true;
}

/* The rest follows a long write from slot to slot, up (+1) or down (-1). */

static bool neighbour_of(struct slot slot, int direction, struct slot *neighbour)
{
    size_t index = (size_t)(slot.block - slot.span->blocks + direction);
    if (index >= slot.span->used_slots)
        return false;
    *neighbour = slot_at_index(slot.span, index);
    return block_state(neighbour->block) != BLOCK_UNUSED;
}

static bool edge_changed(struct slot slot, struct range range, int direction)
{
    bool live = block_state(slot.block) == BLOCK_LIVE;
    return length_of(range) > 0 && byte_at(direction > 0 ? range.end - 1 : range.start) !=
                                       (live ? GUARD_BYTE : byte_of(mdbg_layout.freed_pattern));
}

/* Whether damage crosses the border to the next slot in this direction. */
static bool damage_crosses(struct slot slot, int direction, struct slot *next)
{
    return neighbour_of(slot, direction, next) &&
           edge_changed(slot, extent_of(slot).whole, direction) &&
           edge_changed(*next, extent_of(*next).whole, -direction);
}

/* Whether damage leaves a live block's body in this direction. */
static bool damage_leaves_body(struct slot slot, int direction)
{
    struct extent extent = extent_of(slot);
    return block_state(slot.block) == BLOCK_LIVE &&
           edge_changed(slot, direction > 0 ? high_guard_of(extent) : low_guard_of(extent),
                        -direction);
}

/* Finds the farthest live block from which a write in this direction reached the slot. */
static bool find_source(struct slot *slot, int direction)
{
    bool found = false;
    struct slot next;
    for (struct slot at = *slot; damage_crosses(at, -direction, &next); at = next) {
        if (damage_leaves_body(next, direction)) {
            *slot = next;
            found = true;
        } else if (block_state(next.block) == BLOCK_LIVE) {
            break;
        }
    }
    return found;
}

static void mark_reported(struct slot slot, int direction)
{
    struct slot next;
    for (slot.block->status |= BLOCK_REPORTED; damage_crosses(slot, direction, &next); slot = next)
        next.block->status |= BLOCK_REPORTED;
}

bool mdbg_diagnose_damage(struct slot slot, struct finding *finding)
{
    if ((slot.block->status & BLOCK_REPORTED) || mdbg_block_intact(slot))
        return false;
    struct slot source = slot;
    /* When both readings fit, an overrun is by far the likelier. */
    if (!find_source(&source, 1) && !damage_leaves_body(slot, 1))
        find_source(&source, -1);
    bool known = source.block->status & BLOCK_REPORTED;
    slot.block->status |= BLOCK_REPORTED;
    mark_reported(source, 1);
    mark_reported(source, -1);
    return !known && mdbg_describe_damage(source, finding);
}
