/* What a check in rewritten code asks the runtime, and the two steps of answering it. */
#ifndef MDBG_ACCESS_QUESTION_H
#define MDBG_ACCESS_QUESTION_H

#include "base/site_table.h"
#include "os/probes.h"

/* In the order in which a check's assembly leaves it on the stack. */
struct question {
    const unsigned char *site;
    size_t size;
    uintptr_t last_byte;
};

ALWAYS_INLINE struct range range_asked(const struct question *question)
{
    return (struct range){question->last_byte + 1 - question->size, question->last_byte + 1};
}

ALWAYS_INLINE bool is_failed_index(const unsigned char *site)
{
    return site_kind(site) == MEMDEBUG_SITE_INDEX_READ ||
           site_kind(site) == MEMDEBUG_SITE_INDEX_WRITE;
}

/* Returns true if all is well. It needs little stack, takes no lock and calls nothing. */
HIDDEN KEEPS_ALL_REGISTERS bool mdbg_answer_quickly(const struct question *question);

/* Reports what is wrong, and returns if the program is to go on. */
HIDDEN void mdbg_answer_fully(const struct question *question, const void *caller);

/* The entries that a unit is given. The first two are NULL where checks are not in assembly. */
extern HIDDEN void (*const mdbg_ask_entry)(void), (*const mdbg_ignore_entry)(void);
extern HIDDEN void (*const mdbg_valgrind_entry)(void);
void mdbg_check_entry(const volatile void *address, size_t size, const char *site,
                      const void *caller);

#endif
