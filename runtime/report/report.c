#include "report/report.h"

#include "report/as_json.h"
#include "report/as_text.h"
#include "report/output.h"
#include "report/suppressions.h"
#include "report/wording.h"

static atomic_bool has_findings;

bool mdbg_report(const struct finding *finding, const struct backtrace *trace)
{
    lock_take(&mdbg_report_lock);
    const struct story *story = mdbg_story_of(finding, trace);
    bool crash = finding->fault == FAULT_CRASH || finding->fault == FAULT_UNSET_POINTER;
    bool wanted = crash || !mdbg_is_suppressed(story);
    if (wanted) {
        has_findings = true;
        (crash ? mdbg_record_crash : mdbg_record_finding)(story);
        /* A crash that has nothing to do with the heap looks as it does without us. */
        if (finding->fault != FAULT_CRASH)
            mdbg_print_story(story);
    }
    lock_release(&mdbg_report_lock);
    return wanted;
}

bool mdbg_would_suppress(const struct finding *finding, const struct backtrace *trace)
{
    lock_take(&mdbg_report_lock);
    bool suppressed = mdbg_has_suppressions() && mdbg_is_suppressed(mdbg_story_of(finding, trace));
    lock_release(&mdbg_report_lock);
    return suppressed;
}

size_t mdbg_report_growth(uint32_t site, struct finding *groups, size_t count)
{
    static const struct backtrace no_trace;
    char buffer[MESSAGE_CAPACITY];
    size_t blocks = 0;
    size_t bytes = 0;
    lock_take(&mdbg_report_lock);
    for (struct finding *group = groups; group < groups + count; group++) {
        if (mdbg_would_suppress(group, &no_trace))
            group->leaked_blocks = group->leaked_bytes = 0;
        blocks += group->leaked_blocks;
        bytes += group->leaked_bytes;
    }
    struct text text = TEXT_IN(buffer);
    mdbg_text_add(&text, "%zu block%s (%zu byte%s) added since the last checkpoint", blocks,
                  plural(blocks), bytes, plural(bytes));
    /* A signal has no site, and its sender is waiting for an answer. */
    if (blocks > 0 || site == 0)
        mdbg_print_note(mdbg_location_of_site(mdbg_site(site)), buffer, NULL);
    for (const struct finding *group = groups; group < groups + count; group++) {
        if (group->leaked_blocks == 0)
            continue;
        const struct note *allocated = &mdbg_story_of(group, &no_trace)->notes[0];
        text = TEXT_IN(buffer);
        mdbg_text_add(&text, "%zu byte%s in ", group->leaked_bytes, plural(group->leaked_bytes));
        mdbg_word_blocks(group, &text);
        mdbg_text_add(&text, " allocated here and still live");
        mdbg_print_note(allocated->location, buffer, &allocated->stack);
    }
    lock_release(&mdbg_report_lock);
    return blocks;
}

bool mdbg_has_findings(void)
{
    return has_findings;
}

void mdbg_forget_findings(void)
{
    has_findings = false;
}
