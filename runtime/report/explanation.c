#include "report/explanation.h"

#include "base/options.h"
#include "os/process.h"
#include "report/leak_details.h"
#include "report/sources.h"
#include "report/wording.h"

#include <signal.h>
#include <string.h>

enum {
    PINPOINT_FRAMES = 32
};

/* Without debug information, the rewritten call still gives the innermost frame its line. */
static void name_first_frame(struct frames *stack, const struct site *site)
{
    const struct site_key *call = site->key.via ? &site->key.via->key : &site->key;
    struct location *first = &stack->items[0];
    if (stack->count == 0 || !call->file)
        return;
    if (first->file) {
        mdbg_learn_source_directory(first->file, call->file);
        return;
    }
    first->file = call->file;
    first->line = (int)call->line;
    first->function = call->function ? call->function : first->function;
}

/* For a call that was not rewritten, a line further up the stack says more than an address. */
static struct location best_location(const struct site *site, const struct frames *stack)
{
    struct location location = mdbg_location_of_site(site);
    const struct location *with_line = mdbg_first_line_of(stack);
    if (!site->key.file && with_line)
        return *with_line;
    return location.file || location.offset || stack->count == 0 ? location : stack->items[0];
}

static struct text add_note(struct explanation *explanation, const char *role,
                            const struct site *site)
{
    struct note *note = &explanation->notes[explanation->note_count++];
    const struct stack *stack = site->key.stack;
    note->role = role;
    note->stack.count = 0;
    if (stack)
        mdbg_frames_of(stack->addresses, stack->count, &note->stack);
    name_first_frame(&note->stack, site);
    note->location = best_location(site, &note->stack);
    return TEXT_IN(note->message);
}

static void note_wrapper(struct explanation *explanation, const struct site *site)
{
    if (!site->key.wrapper)
        return;
    struct text text = add_note(explanation, "wrapper", site->key.via ? site->key.via : site);
    explanation->notes[explanation->note_count - 1].stack.count = 0;
    mdbg_text_add(&text, "through the wrapper %s", site->key.wrapper);
}

static void note_block(struct explanation *explanation, const struct finding *finding)
{
    const struct block_info *block = &finding->block;
    const struct site *site = mdbg_site(block->allocated_at);
    struct text text = add_note(explanation, "allocated", site);
    mdbg_text_add(&text, "%s #", mdbg_noun_of(block));
    mdbg_word_number(block, &text);
    mdbg_text_add(&text, " was %s here", block->series == SERIES_RANGE ? "declared" : "allocated");
    if (finding->leak && finding->leak->leads_to_own_line)
        mdbg_text_add(&text, ", and is a root of them");
    else if (finding->leaked_blocks > 1)
        mdbg_text_add(&text, ", the first of them");
    if (site->key.tag)
        mdbg_text_add(&text, ", with the tag %s", site->key.tag);
    note_wrapper(explanation, site);
    if (block->freed) {
        text = add_note(explanation, "freed", mdbg_site(block->freed_at));
        mdbg_text_add(&text, "it was %sfreed here",
                      finding->fault == FAULT_DOUBLE_FREE ? "first " : "");
        note_wrapper(explanation, mdbg_site(block->freed_at));
    }
}

/* These notes are about moments, so the stack at detection is all that they need. */
static void note_moment(struct explanation *explanation, const char *role, uint32_t site,
                        const char *message)
{
    struct text text = add_note(explanation, role, mdbg_site(site));
    explanation->notes[explanation->note_count - 1].stack.count = 0;
    mdbg_text_add(&text, "%s", message);
}

static void note_discovery(struct explanation *explanation, const struct finding *finding,
                           struct location found)
{
    bool guards = finding->fault == FAULT_HIGH_GUARD || finding->fault == FAULT_LOW_GUARD;
    if (finding->intact_at != 0)
        note_moment(explanation, "intact", finding->intact_at,
                    guards ? "its guards were last seen intact here"
                           : "it was last seen intact here");
    if (finding->unwritten_at != 0)
        note_moment(explanation, "unwritten", finding->unwritten_at,
                    "page tracking saw no write to it until after this call");
    const char *words = finding->at_exit ? "the damage was found at exit; the write came earlier"
                                         : "the damage was found here; the write came earlier";
    note_moment(explanation, "found", 0,
                finding->during ? "the damage was done during this call" : words);
    explanation->notes[explanation->note_count - 1].location = found;
}

static void note_indirect_losses(struct explanation *explanation, const struct leak_details *leak)
{
    struct amount rest = leak->indirect;
    for (size_t i = 0; i < MOST_INDIRECT_LINES && leak->largest[i].amount.blocks > 0; i++) {
        struct amount amount = leak->largest[i].amount;
        struct finding group = {.leaked_blocks = amount.blocks,
                                .block.allocated_at = leak->largest[i].site};
        struct text text = add_note(explanation, "indirect", mdbg_site(leak->largest[i].site));
        explanation->notes[explanation->note_count - 1].stack.count = 0;
        mdbg_text_add(&text, "%zu byte%s in ", amount.bytes, plural(amount.bytes));
        mdbg_word_blocks(&group, &text);
        mdbg_text_add(&text, " allocated here, lost through it");
        rest = (struct amount){rest.blocks - amount.blocks, rest.bytes - amount.bytes};
        if (i + 1 == MOST_INDIRECT_LINES && rest.blocks > 0)
            mdbg_text_add(&text, "; other lines add %zu byte%s in %zu block%s", rest.bytes,
                          plural(rest.bytes), rest.blocks, plural(rest.blocks));
    }
}

static void note_origin(struct explanation *explanation, const struct unset_value *value)
{
    const struct site *site = mdbg_site(value->origin);
    struct text text = add_note(explanation, value->variable ? "declared" : "allocated", site);
    if (value->variable)
        mdbg_text_add(&text, "it comes from %s, which is declared here with no value",
                      value->variable);
    else
        mdbg_text_add(&text, "it comes from a block that was allocated here");
    note_wrapper(explanation, site);
}

static void plan_rerun(struct explanation *explanation, const struct finding *finding)
{
    struct text options = TEXT_IN(explanation->pinpoint);
    struct text command = TEXT_IN(explanation->rerun);
    bool has_stacks = finding->leak && finding->leak->shared_frames > 0;
    if (found_after_the_fact(finding)) {
        mdbg_text_add(&options, "watch=");
        mdbg_word_number(&finding->block, &options);
        mdbg_text_add(&options, "%+td", finding->damage.nearest);
    } else if (finding->fault == FAULT_LEAK && mdbg_options.stack < PINPOINT_FRAMES &&
               (!has_stacks || mdbg_options.stack > 0)) {
        mdbg_text_add(&options, "stack=%d", PINPOINT_FRAMES);
    }
    if (options.length == 0 || has_stacks)
        return;
    const char *preloads = mdbg_environment("LD_PRELOAD");
    bool preloaded = preloads && strstr(preloads, "libmemdebug.so");
    mdbg_text_add(&command, "memdebug run %s--pinpoint -- ", preloaded ? "--preload " : "");
    mdbg_add_command_line(&command);
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
WEAK void __stack_chk_fail(void);
WEAK void __chk_fail(void);
/* NOLINTEND(bugprone-reserved-identifier) */

/* Each of the two is little more than a call, so a return address lies just past its start. */
static bool libc_found_overrun(const struct backtrace *trace)
{
    const uintptr_t reach = 24;
    for (size_t i = 0; i < trace->count; i++) {
        if (trace->addresses[i] - (uintptr_t)__stack_chk_fail <= reach ||
            trace->addresses[i] - (uintptr_t)__chk_fail <= reach)
            return true;
    }
    return false;
}

const struct explanation *mdbg_explain(const struct finding *finding, const struct backtrace *trace)
{
    static struct explanation explanation;
    const struct site *site = mdbg_site(finding->found_at);
    struct text message = TEXT_IN(explanation.message);
    struct text advice = TEXT_IN(explanation.advice);
    explanation.finding = finding;
    explanation.kind = mdbg_kind_of(finding);
    explanation.note_count = 0;
    if (finding->fault != FAULT_CRASH || finding->is_printed)
        mdbg_word_headline(finding, &message);
    else if (finding->signal == SIGABRT && libc_found_overrun(trace))
        mdbg_text_add(&message, "libc found a buffer overrun and aborted the program");
    mdbg_word_advice(finding, &advice);
    mdbg_frames_of(trace->addresses, trace->count, &explanation.stack);
    name_first_frame(&explanation.stack, site);
    struct location found = best_location(site, &explanation.stack);
    explanation.location = found;
    if (!found_after_the_fact(finding))
        note_wrapper(&explanation, site);
    if (finding->block.address != 0) {
        const struct note *allocated = &explanation.notes[explanation.note_count];
        note_block(&explanation, finding);
        /* The first line should take an editor somewhere, but not pass for a faulty instruction. */
        if (finding->at_exit ||
            (!found.file && allocated->location.file && found_after_the_fact(finding)))
            explanation.location = allocated->location;
    }
    if (finding->array.declared_at != 0)
        note_moment(&explanation, "declared", finding->array.declared_at,
                    finding->array.name[0] != '\0' ? "the array is declared here"
                                                   : "alloca was called here");
    if (finding->block.pool_created_at != 0)
        note_moment(&explanation, "pool", finding->block.pool_created_at,
                    "the pool was created here");
    if (found_after_the_fact(finding))
        note_discovery(&explanation, finding, found);
    if (finding->leak)
        note_indirect_losses(&explanation, finding->leak);
    if (finding->unset.origin != 0)
        note_origin(&explanation, &finding->unset);
    plan_rerun(&explanation, finding);
    return &explanation;
}
