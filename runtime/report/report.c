#include "report/report.h"

#include "base/options.h"
#include "base/sort.h"
#include "os/process.h"
#include "report/as_json.h"
#include "report/as_text.h"
#include "report/output.h"
#include "report/suppressions.h"
#include "report/wording.h"

static atomic_bool has_findings;

bool mdbg_report(const struct finding *finding, const struct backtrace *trace)
{
    lock_take(&mdbg_report_lock);
    const struct explanation *explanation = mdbg_explain(finding, trace);
    bool crash = finding->fault == FAULT_CRASH || finding->fault == FAULT_UNSET_POINTER;
    bool wanted = !mdbg_is_suppressed(explanation);
    if (wanted) {
        has_findings = true;
        (crash ? mdbg_record_crash : mdbg_record_finding)(explanation);
        if (finding->fault != FAULT_CRASH || finding->is_printed)
            mdbg_print_explanation(explanation);
    }
    lock_release(&mdbg_report_lock);
    return wanted;
}

bool mdbg_would_suppress(const struct finding *finding, const struct backtrace *trace)
{
    struct finding asked = *finding;
    /* Looking up a stack starts a tool. */
    if (!mdbg_suppressions_need_stacks()) {
        asked.block.allocated_at = mdbg_site(finding->block.allocated_at)->plain;
        asked.block.freed_at = mdbg_site(finding->block.freed_at)->plain;
    }
    lock_take(&mdbg_report_lock);
    bool suppressed = mdbg_has_suppressions() && mdbg_is_suppressed(mdbg_explain(&asked, trace));
    lock_release(&mdbg_report_lock);
    return suppressed;
}

static void word_status(struct text *text)
{
    int status = mdbg_exit_status();
    if (status < 0)
        mdbg_text_add(text, "; an exit status of 0 becomes %d", (int)mdbg_options.exitcode);
    else
        mdbg_text_add(text, "; its exit status of 0 became %d", (int)mdbg_options.exitcode);
}

void mdbg_report_leak_total(size_t leaks, struct amount total)
{
    static char buffer[3 * KIB];
    bool changes_status = mdbg_options.exitcode != 0 && mdbg_exit_status() <= 0;
    lock_take(&mdbg_report_lock);
    struct text text = TEXT_IN(buffer);
    mdbg_word_process(&text);
    mdbg_text_add(&text, " has %zu leak%s, of %zu byte%s in %zu block%s in all", leaks,
                  plural(leaks), total.bytes, plural(total.bytes), total.blocks,
                  plural(total.blocks));
    if (changes_status)
        word_status(&text);
    mdbg_log_line("%s", buffer);
    if (changes_status) {
        mdbg_print_help("to keep every process's own status and fail once at the end, run: ",
                        "memdebug run --keep-status --report leaks.jsonl -- COMMAND");
        mdbg_print_help(
            "to accept those leaks, set MEMDEBUG_OPTIONS=suppressions=$PWD/known.supp after: ",
            "memdebug report --format suppressions leaks.jsonl >> known.supp");
    }
    lock_release(&mdbg_report_lock);
}

static bool has_lower_site(const void *a, const void *b)
{
    return ((const struct finding *)a)->block.allocated_at <
           ((const struct finding *)b)->block.allocated_at;
}

static bool is_larger(const void *a, const void *b)
{
    const struct finding *first = a;
    const struct finding *second = b;
    if (first->leaked_bytes != second->leaked_bytes)
        return first->leaked_bytes > second->leaked_bytes;
    return first->block.allocated_at < second->block.allocated_at;
}

/* Stacks that nobody asked for must not split a line. A group that joins another is left empty. */
static void join_by_plain_site(struct finding *groups, size_t count)
{
    for (size_t i = 0; i < count; i++)
        groups[i].block.allocated_at = mdbg_site(groups[i].block.allocated_at)->plain;
    mdbg_sort(groups, count, sizeof *groups, has_lower_site);
    for (size_t i = 1; i < count; i++) {
        if (has_lower_site(&groups[i - 1], &groups[i]))
            continue;
        groups[i].leaked_blocks += groups[i - 1].leaked_blocks;
        groups[i].leaked_bytes += groups[i - 1].leaked_bytes;
        groups[i - 1].leaked_blocks = groups[i - 1].leaked_bytes = 0;
    }
    mdbg_sort(groups, count, sizeof *groups, is_larger);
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
    join_by_plain_site(groups, count);
    struct text text = TEXT_IN(buffer);
    mdbg_text_add(&text, "%zu block%s (%zu byte%s) added since the last checkpoint", blocks,
                  plural(blocks), bytes, plural(bytes));
    /* A signal has no site, and its sender is waiting for an answer. */
    if (blocks > 0 || site == 0)
        mdbg_print_note(mdbg_location_of_site(mdbg_site(site)), buffer, NULL);
    for (const struct finding *group = groups; group < groups + count; group++) {
        if (group->leaked_blocks == 0)
            continue;
        const struct note *allocated = &mdbg_explain(group, &no_trace)->notes[0];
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
