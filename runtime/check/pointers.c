#include "check/pointers.h"

#include "check/guards.h"
#include "os/mappings.h"
#include "os/modules.h"

#include <signal.h>

size_t mdbg_room_at(uintptr_t address)
{
    struct slot slot;
    if (!slot_at(address, &slot))
        return SIZE_MAX;
    struct range body = extent_of(slot).body;
    bool usable = block_state(slot.block) == BLOCK_LIVE && range_holds(body, address);
    return usable ? body.end - address : 0;
}

void mdbg_describe_access(struct access access, struct block_info block, struct finding *finding)
{
    *finding = (struct finding){.fault = FAULT_FREED_USED, .block = block, .access = access};
    if (!block.freed)
        finding->fault = access.address < block.address ? FAULT_BEFORE_START : FAULT_PAST_END;
}

/* A fence lies between two spans, and belongs to whichever block is nearer. */
static void prefer_nearer_neighbour(uintptr_t address, struct slot *slot)
{
    struct range body = extent_of(*slot).body;
    bool below = address < body.start;
    struct slot other;
    if (!slot->span->fenced || range_holds(body, address) ||
        !slot_at(below ? slot->span->range.start - 1 : slot->span->range.end, &other))
        return;
    struct range other_body = extent_of(other).body;
    if (below ? address - other_body.end < body.start - address
              : other_body.start - address < address - body.end)
        *slot = other;
}

void mdbg_diagnose_access(struct access access, struct finding *finding)
{
    struct slot slot;
    *finding = (struct finding){.fault = FAULT_NONE};
    if (!slot_at(access.address, &slot))
        return;
    prefer_nearer_neighbour(access.address, &slot);
    mdbg_describe_access(access, mdbg_block_info(slot), finding);
}

bool mdbg_diagnose_far_access(struct access access, struct finding *finding)
{
    struct span *span = span_at(access.address);
    struct slot slot;
    if (!span || span->kind != SPAN_SLAB || slot_at(access.address, &slot))
        return false;
    for (size_t index = min_size(slot_index_at(span, access.address), span->used_slots);
         index-- > 0;) {
        if (block_state(&span->blocks[index]) != BLOCK_LIVE)
            continue;
        mdbg_describe_access(access, mdbg_block_info(slot_at_index(span, index)), finding);
        return true;
    }
    return false;
}

/* A field's offset may have been added to the pointer, and AArch64 drops its top byte. */
static bool is_made_of(uintptr_t pointer, vector pattern)
{
    const uint64_t middle = 0x00ffffffff000000;
    /* MALLOC_PERTURB_ can choose the bytes of every small number. */
    return byte_of(pattern) != 0 && byte_of(pattern) != 0xff &&
           ((pointer ^ pattern[0]) & middle) == 0;
}

static enum fault fill_in_pointer(uintptr_t pointer)
{
    if (is_made_of(pointer, mdbg_layout.freed_pattern))
        return FAULT_FREED_POINTER;
    if (is_made_of(pointer, mdbg_layout.guard_pattern))
        return FAULT_GUARD_POINTER;
    return is_made_of(pointer, mdbg_layout.new_pattern) ? FAULT_UNSET_POINTER : FAULT_CRASH;
}

void mdbg_diagnose_free(uintptr_t address, struct finding *finding)
{
    struct slot slot;
    struct module module;
    *finding = (struct finding){.fault = FAULT_FREE_WILD, .access.address = address};
    if (slot_at(address, &slot)) {
        finding->block = mdbg_block_info(slot);
        finding->fault = finding->block.address == address ? FAULT_DOUBLE_FREE : FAULT_FREE_INSIDE;
    } else if (mdbg_module_at(address, &module)) {
        finding->fault = FAULT_FREE_STATIC;
    } else if (!span_at(address) && mdbg_is_on_a_stack(address)) {
        finding->fault = FAULT_FREE_STACK;
    }
}

/* Whether the runtime itself made the address inaccessible, or it lies just off a mapped block. */
static bool find_stray_access(const struct signal_event *event, struct finding *finding)
{
    enum {
        NEAR = 4096
    };
    struct access access = {.address = event->address, .kind = event->access};
    struct slot slot;
    if (slot_at(access.address, &slot)) {
        bool in_use = block_state(slot.block) == BLOCK_LIVE &&
                      range_holds(extent_of(slot).body, access.address);
        if (in_use || !(slot.span->fenced || slot.span->sealed))
            return false;
        mdbg_diagnose_access(access, finding);
        return true;
    }
    if (!slot_at(access.address - NEAR, &slot) && !slot_at(access.address + NEAR, &slot))
        return false;
    mdbg_describe_access(access, mdbg_block_info(slot), finding);
    return !slot.span->region;
}

void mdbg_diagnose_crash(const struct signal_event *event, struct finding *finding)
{
    bool bad_address =
        event->from_instruction && (event->number == SIGSEGV || event->number == SIGBUS);
    if (bad_address && find_stray_access(event, finding))
        return;
    *finding = (struct finding){.fault = FAULT_CRASH, .signal = event->number};
    finding->access = (struct access){.address = event->address,
                                      .kind = bad_address ? event->access : ACCESS_UNKNOWN};
    if (!bad_address)
        return;
    if (event->address != 0 || event->access != ACCESS_UNKNOWN) {
        finding->fault = event->address >> 48 != 0 ? fill_in_pointer(event->address) : FAULT_CRASH;
        return;
    }
    /* x86-64 does not say which impossible address was used, but a register holds it. */
    for (size_t i = 0; i < REGISTER_COUNT && finding->fault == FAULT_CRASH; i++) {
        finding->fault = fill_in_pointer(event->registers.value[i]);
        finding->access.address = finding->fault == FAULT_CRASH ? 0 : event->registers.value[i];
    }
}
