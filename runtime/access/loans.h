/* Blocks and arrays that a call lends to another file's function, which may be unchecked. Damage
 * that is there after the call, and was not before it, has a line. */
#ifndef MDBG_ACCESS_LOANS_H
#define MDBG_ACCESS_LOANS_H

#include "access/question.h"

enum {
    LOAN_GATE_AT_START = 100 + 1 /* it counts a line's calls down, and shuts as the last begins */
};

ALWAYS_INLINE bool is_loan(const unsigned char *site)
{
    return site_kind(site) == MEMDEBUG_SITE_LEND || site_kind(site) == MEMDEBUG_SITE_TAKE_BACK;
}

void mdbg_loans_start(void);

/* As mdbg_answer_quickly. */
HIDDEN KEEPS_ALL_REGISTERS bool mdbg_answer_loan(const struct question *question);

/* After a false answer: the address of a byte that was overwritten, or 0 when none is left. */
uintptr_t mdbg_next_damage_of_loan(const struct question *question);

/* For when a check has reported an access, whose damage is then no news. */
void mdbg_cancel_loans(void);

#endif
