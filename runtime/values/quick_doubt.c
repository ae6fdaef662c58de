/* The way in from the assembly that checks a value. Most of what it asks about is data, which need
 * only be counted. This is compiled without vector registers. */
#include "access/stub.h"
#include "base/options.h"
#include "heap/block.h"
#include "os/probes.h"
#include "values/doubts.h"
#include "values/tallies.h"

#ifdef __x86_64__

ALWAYS_INLINE bool count_turn(struct use_tally *tally, bool is_repeated, unsigned char byte)
{
    bool is_wanted = tally->wanted_turn == ANY_TURN
                         ? !tally->is_explained && byte != 0 && byte != 0xff
                         : tally->wanted_turn == tally->turns + 1;
    if (is_repeated &&
        (mdbg_values_round >= ROUND_OF_FIRST_TAG ? is_wanted
                                                 : byte == NEW_BYTE || byte == OTHER_BYTE))
        return false;
    tally->turns++;
    return true;
}

ALWAYS_INLINE bool count_only(const struct value_question *question)
{
    const unsigned char *record = record_at(question->unit, question->use);
    bool is_repeated = is_one_byte_repeated(record, question->value);
    if (mdbg_options.report[0] == '\0')
        return !is_repeated || size_of_use(record) < 4 || mdbg_has_suggested_runner;
    struct use_tally *tally =
        __atomic_load_n(&question->unit->memdebug_use_notes[question->use], __ATOMIC_ACQUIRE);
    if (!tally)
        return false;
    if (tally->is_watched)
        return has_told_of(tally, near_miss_of(record, question->value)) &&
               count_turn(tally, is_repeated, (unsigned char)question->value);
    if (is_repeated && is_written_at(tally->total + 1))
        return false;
    if (is_repeated) {
        tally->total++;
        tally->unwritten++;
    }
    return true;
}

/* Returns whether that was all. */
HIDDEN KEEPS_ALL_REGISTERS bool mdbg_doubt_quickly(const struct value_question *question);

/* NOLINTBEGIN(clang-diagnostic-excessive-regsave): the linter is not told of the flag */
__attribute__((flatten)) KEEPS_ALL_REGISTERS bool
mdbg_doubt_quickly(const struct value_question *question)
{
    if (!mdbg_options.values || count_only(question))
        return true;
    learn_how_to_save_registers();
    return false;
}
/* NOLINTEND(clang-diagnostic-excessive-regsave) */

HIDDEN void mdbg_ask_of_value(void);

void (*const mdbg_doubt_entry)(void) = mdbg_ask_of_value;

/* clang-format off */
__asm__(".pushsection .text\n"
        FUNCTION("mdbg_ask_of_value")
        PUSH("%rax") PUSH("%rdi")
        "lea 24(%rsp), %rdi; call mdbg_doubt_quickly; test %al, %al\n"
        POP("%rdi") POP("%rax")
        "jz 1f; ret $152\n"
        "1:\n" SAVE_ALL_AND_CALL("mdbg_doubt_fully")
        END("mdbg_ask_of_value")
        ".popsection\n");
/* clang-format on */

#else

void (*const mdbg_doubt_entry)(void) = NULL;

#endif
