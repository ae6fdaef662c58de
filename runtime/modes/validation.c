/* The validate options: checking the whole heap on allocator calls. While the heap is trusted the
 * mode is off, and calls take their fast paths: see crossings/trust.h. */
#include "base/options.h"
#include "call/mode.h"
#include "check/validate.h"
#include "crossings/threads.h"
#include "crossings/trust.h"
#include "os/process.h"
#include "pools/records.h"
#include "process/heap_check.h"
#include "report/notices.h"
#include "report/output.h"

DECLARE_MODE(validation);

enum {
    TIMED_EVERY = 16,
    MILLISECONDS_BEFORE_NOTICE = 5000
};

static bool has_started(const struct call *call, bool allocates)
{
    if (mdbg_options.validate_from == 0)
        return mdbg_options.validate;
    struct work work = work_begin();
    uint64_t next = arena_next_number(work.arena, true);
    work_end(work);
    if (next - !(allocates && call->own) < mdbg_options.validate_from)
        return false;
    mdbg_options.validate = true;
    mdbg_options.validate_from = 0;
    return true;
}

/* The user has not asked for the heap to be read in a certain way. */
static bool is_left_to_us(void)
{
    return mdbg_options.engine == ENGINE_AUTO && mdbg_options.validate_every <= 1;
}

/* Why no call can go without reading the heap, or NULL. */
static const char *lasting_distrust(void)
{
    if (mdbg_options.accesses == ACCESSES_OFF)
        return "accesses=off leaves all writes unchecked. Leave it out";
    return mdbg_pools_in_use ? "pools are in use. Set validate_every=N" : NULL;
}

COLD static void say_why_it_is_slow(void)
{
    char buffer[640];
    struct text reason = TEXT_IN(buffer);
    lock_take(&mdbg_report_lock);
    if (lasting_distrust())
        mdbg_text_add(&reason, "%s", lasting_distrust());
    else
        mdbg_word_distrust(&reason);
    mdbg_notice("validation is taking most of this run's time. It reads the heap because %s.%s",
                buffer,
                mdbg_validation_tracks_pages()
                    ? ""
                    : " It would read less with Linux 6.7, permission to use userfaultfd, and "
                      "fence=off.");
    lock_release(&mdbg_report_lock);
}

/* The clock is coarse and only some readings are timed, but the errors even out. */
static void count_time(uint64_t start)
{
    static _Atomic(uint64_t) first, spent;
    static atomic_flag said = ATOMIC_FLAG_INIT;
    uint64_t now = mdbg_milliseconds();
    atomic_compare_exchange_strong(&first, &(uint64_t){0}, start);
    spent += (now - start) * TIMED_EVERY;
    if (now - first > MILLISECONDS_BEFORE_NOTICE && spent > (now - first) / 2 &&
        !atomic_flag_test_and_set(&said))
        say_why_it_is_slow();
}

static void note_end_of_trust(void)
{
    if (!mdbg_trust_was_lost())
        return;
    bool was_busy = heap_hold();
    mdbg_validation_was_spared(mdbg_thread.last_own_site);
    heap_release(was_busy);
}

static void validate_or_trust(const struct call *call, bool timed)
{
    note_end_of_trust();
    bool may_trust = !lasting_distrust() && mdbg_trust_begin();
    uint64_t start = timed ? mdbg_milliseconds() : 0;
    mdbg_validate_now(call, ENGINE_AUTO);
    if (timed)
        count_time(start);
    mdbg_trust_end(may_trust, mdbg_last_validation_work(), mdbg_bit_of_mode(&mdbg_validation_mode));
}

static void validate_if_due(const struct call *call, bool allocates)
{
    static _Atomic(uint64_t) calls;
    uint64_t every = mdbg_options.validate_every;
    if (!has_started(call, allocates))
        return;
    if (is_left_to_us())
        validate_or_trust(call, ++calls % TIMED_EVERY == 0);
    else if (every <= 1 || ++calls % every == 0)
        mdbg_validate_now(call, mdbg_options.engine);
}

static bool configure(struct text *problem)
{
    (void)problem;
    bool on = mdbg_options.validate || mdbg_options.validate_from > 0;
    note_end_of_trust();
    mdbg_doubts = on ? SLOW_CROSSED | mdbg_bit_of_mode(&mdbg_validation_mode) : 0;
    slow_path_switch(SLOW_CROSSED, on);
    mdbg_switch_mode(&mdbg_validation_mode, on);
    return true;
}

const struct mode mdbg_validation_mode = {.configure = configure,
                                          .pools_started = mdbg_doubt_heap,
                                          .after_fork = mdbg_trust_after_fork,
                                          .before_call = validate_if_due};
