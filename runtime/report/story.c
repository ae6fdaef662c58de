#include "report/story.h"

#include "base/options.h"
#include "os/process.h"
#include "report/wording.h"

#include <signal.h>

enum {
    PINPOINT_FRAMES = 32
};

/* Without debug information, the rewritten call still gives the innermost frame its line. */
static void name_first_frame(struct frames *stack, const struct site *site)
{
    const struct site_key *call = site->key.via ? &site->key.via->key : &site->key;
    struct location *first = &stack->items[0];
    if (stack->count == 0 || first->file || !call->file)
        return;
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

static struct text add_note(struct story *story, const char *role, const struct site *site)
{
    struct note *note = &story->notes[story->note_count++];
    const struct stack *stack = site->key.stack;
    note->role = role;
    note->stack.count = 0;
    if (stack)
        mdbg_frames_of(stack->addresses, stack->count, &note->stack);
    name_first_frame(&note->stack, site);
    note->location = best_location(site, &note->stack);
    return TEXT_IN(note->message);
}

static void note_wrapper(struct story *story, const struct site *site)
{
    if (!site->key.wrapper)
        return;
    struct text text = add_note(story, "wrapper", site->key.via ? site->key.via : site);
    story->notes[story->note_count - 1].stack.count = 0;
    mdbg_text_add(&text, "through the wrapper %s", site->key.wrapper);
}

static void note_block(struct story *story, const struct finding *finding)
{
    const struct block_facts *block = &finding->block;
    const struct site *site = mdbg_site(block->allocated_at);
    struct text text = add_note(story, "allocated", site);
    mdbg_text_add(&text, "%s #", mdbg_noun_of(block));
    mdbg_word_number(block, &text);
    mdbg_text_add(&text, " was %s here", block->series == SERIES_RANGE ? "declared" : "allocated");
    if (finding->leaked_blocks > 1)
        mdbg_text_add(&text, ", the first of them");
    if (site->key.tag)
        mdbg_text_add(&text, ", with the tag %s", site->key.tag);
    note_wrapper(story, site);
    if (block->freed) {
        text = add_note(story, "freed", mdbg_site(block->freed_at));
        mdbg_text_add(&text, "it was %sfreed here",
                      finding->fault == FAULT_DOUBLE_FREE ? "first " : "");
        note_wrapper(story, mdbg_site(block->freed_at));
    }
}

/* These notes are about moments, so the stack at detection is all that they need. */
static void note_moment(struct story *story, const char *role, uint32_t site, const char *message)
{
    struct text text = add_note(story, role, mdbg_site(site));
    story->notes[story->note_count - 1].stack.count = 0;
    mdbg_text_add(&text, "%s", message);
}

static void note_discovery(struct story *story, const struct finding *finding,
                           struct location found)
{
    bool guards = finding->fault == FAULT_HIGH_GUARD || finding->fault == FAULT_LOW_GUARD;
    if (finding->intact_at != 0)
        note_moment(story, "intact", finding->intact_at,
                    guards ? "its guards were last seen intact here"
                           : "it was last seen intact here");
    note_moment(story, "found", 0,
                finding->at_exit ? "the damage was found at exit; the write came earlier"
                                 : "the damage was found here; the write came earlier");
    story->notes[story->note_count - 1].location = found;
}

static void plan_rerun(struct story *story, const struct finding *finding)
{
    struct text options = TEXT_IN(story->pinpoint);
    struct text command = TEXT_IN(story->rerun);
    if (found_after_the_fact(finding)) {
        mdbg_text_add(&options, "watch=");
        mdbg_word_number(&finding->block, &options);
        mdbg_text_add(&options, "%+td", finding->damage.nearest);
    } else if (finding->fault == FAULT_LEAK && mdbg_options.stack < PINPOINT_FRAMES) {
        mdbg_text_add(&options, "stack=%d", PINPOINT_FRAMES);
    }
    if (options.length == 0 || (finding->fault == FAULT_LEAK && mdbg_options.stack > 0))
        return;
    mdbg_text_add(&command, "memdebug run --pinpoint -- ");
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

const struct story *mdbg_story_of(const struct finding *finding, const struct backtrace *trace)
{
    static struct story story;
    const struct site *site = mdbg_site(finding->found_at);
    struct text message = TEXT_IN(story.message);
    struct text advice = TEXT_IN(story.advice);
    story.finding = finding;
    story.kind = mdbg_kind_of(finding);
    story.note_count = 0;
    if (finding->fault != FAULT_CRASH)
        mdbg_word_headline(finding, &message);
    else if (finding->signal == SIGABRT && libc_found_overrun(trace))
        mdbg_text_add(&message, "libc found a buffer overrun and aborted the program");
    mdbg_word_advice(finding, &advice);
    mdbg_frames_of(trace->addresses, trace->count, &story.stack);
    name_first_frame(&story.stack, site);
    struct location found = best_location(site, &story.stack);
    story.location = found;
    if (!found_after_the_fact(finding))
        note_wrapper(&story, site);
    if (finding->block.address != 0) {
        const struct note *allocated = &story.notes[story.note_count];
        note_block(&story, finding);
        /* The first line should take an editor somewhere, but not pass for a faulty instruction. */
        if (finding->at_exit ||
            (!found.file && allocated->location.file && found_after_the_fact(finding)))
            story.location = allocated->location;
    }
    if (finding->block.pool_created_at != 0)
        note_moment(&story, "pool", finding->block.pool_created_at, "the pool was created here");
    if (found_after_the_fact(finding))
        note_discovery(&story, finding, found);
    plan_rerun(&story, finding);
    return &story;
}
