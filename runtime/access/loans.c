/* Rewritten code comes here with no register saved, so this is compiled without vector registers.
 * It takes no lock, so it gives up once the process has threads: another could free the block. */
#include "access/loans.h"

#include "arrays/lookup.h"
#include "heap/page_map.h"
#include "os/lock.h"
#include "os/memory.h"

#include <sys/auxv.h>

enum {
    WATCHED_BYTES = 16,
    DEEPEST_STACK = 64 * MIB /* the kernel maps nothing else so near to the first one */
};

static uintptr_t top_of_stack;

/* A call that is made from inside another may take its entry, which loses only a line. */
static struct loan {
    uintptr_t gate;
    bool is_out;
    uintptr_t negated[MEMDEBUG_MOST_LENT]; /* so that the leak search takes none for a pointer */
} loans[16];

ALWAYS_INLINE struct loan *loan_at(const struct question *question)
{
    uintptr_t gate = question->last_byte;
    struct loan *loan = &loans[gate % COUNT_OF(loans)];
    if (loan->gate != gate)
        *loan = (struct loan){.gate = gate};
    return loan;
}

void mdbg_loans_start(void)
{
    top_of_stack = getauxval(AT_RANDOM);
}

/* A local array's hint may be stale, so its guards are read only where all memory is mapped. */
ALWAYS_INLINE bool is_on_first_stack(struct range range)
{
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    return top_of_stack - here < DEEPEST_STACK && range.start > here && range.end < top_of_stack;
}

/* Bytes that must keep a fill. */
struct watched {
    struct range below, above;
    unsigned char fill;
};

ALWAYS_INLINE struct watched nearest_guards(struct extent extent)
{
    struct range near = {extent.body.start - WATCHED_BYTES, extent.body.end + WATCHED_BYTES};
    return (struct watched){range_overlap(low_guard_of(extent), near),
                            range_overlap(high_guard_of(extent), near), GUARD_BYTE};
}

ALWAYS_INLINE bool find_watched(uintptr_t address, struct watched *watched)
{
    struct slot slot;
    if (!slot_at(address, &slot)) {
        struct found_array array = {0};
        if (!find_array(address, &array) || !range_holds(array.body, address))
            return false;
        *watched = nearest_guards((struct extent){with_guards(array.body), array.body});
        return array.site || is_on_first_stack(with_guards(array.body));
    }
    struct extent extent = extent_of(slot);
    /* A program may protect what starts a page, and the high guard with it. */
    if (!range_holds(extent.body, address) || address % SMALLEST_PAGE == 0 ||
        extent.body.start % SMALLEST_PAGE == 0)
        return false;
    *watched = nearest_guards(extent);
    if (block_state(slot.block) == BLOCK_LIVE)
        return true;
    *watched =
        (struct watched){.above = range_overlap(extent.whole, range_from(address, WATCHED_BYTES)),
                         .fill = FREED_BYTE};
    return block_state(slot.block) == BLOCK_QUARANTINED && !slot.span->sealed;
}

ALWAYS_INLINE uintptr_t first_change(struct range range, unsigned char fill)
{
    for (uintptr_t at = range.start; at < range.end; at++)
        if (*(const unsigned char *)pointer_to(at) != fill)
            return at;
    return 0;
}

/* The address of a byte that has been overwritten, or 0. */
ALWAYS_INLINE uintptr_t damage_in(const struct watched *watched)
{
    uintptr_t above = first_change(watched->above, watched->fill);
    return above != 0 ? above : first_change(watched->below, watched->fill);
}

/* Replaces each address by that of its damage, and returns whether there is none. */
ALWAYS_INLINE bool take_back(struct loan *loan)
{
    bool is_intact = true;
    for (size_t i = 0; i < MEMDEBUG_MOST_LENT; i++) {
        struct watched watched;
        if (loan->negated[i] == 0)
            continue;
        loan->negated[i] = find_watched(-loan->negated[i], &watched) ? -damage_in(&watched) : 0;
        is_intact &= loan->negated[i] == 0;
    }
    return is_intact;
}

/* NOLINTBEGIN(clang-diagnostic-excessive-regsave): the linter is not told of the flag */
__attribute__((flatten)) KEEPS_ALL_REGISTERS bool mdbg_answer_loan(const struct question *question)
{
    unsigned char *gate = pointer_to(question->last_byte);
    uintptr_t address = question->size;
    struct watched watched;
    if (!single_threaded()) {
        *gate = 0;
        return true;
    }
    struct loan *loan = loan_at(question);
    size_t operand = *question->site >> MEMDEBUG_SITE_OPERAND_SHIFT;
    if (site_kind(question->site) == MEMDEBUG_SITE_TAKE_BACK) {
        loan->is_out = false;
        return take_back(loan);
    }
    /* A call that leads back to itself may be a tail call, which takes stack while it lends. */
    if (operand == 0) {
        *gate = loan->is_out || *gate == 0 ? 0 : *gate - 1;
        loan->is_out = true;
    }
    bool is_intact = find_watched(address, &watched) && damage_in(&watched) == 0;
    loan->negated[operand] = is_intact ? -address : 0;
    return true;
}
/* NOLINTEND(clang-diagnostic-excessive-regsave) */

uintptr_t mdbg_next_damage_of_loan(const struct question *question)
{
    struct loan *loan = loan_at(question);
    for (size_t i = 0; i < MEMDEBUG_MOST_LENT; i++) {
        uintptr_t address = -loan->negated[i];
        loan->negated[i] = 0;
        if (address != 0)
            return address;
    }
    return 0;
}

void mdbg_cancel_loans(void)
{
    for (size_t i = 0; single_threaded() && i < COUNT_OF(loans); i++)
        loans[i].gate = 0;
}
