#include "modes/faults.h"

#include "base/options.h"
#include "call/mode.h"
#include "heap/intern.h"
#include "modes/profile.h"
#include "os/modules.h"
#include "process/crashes.h"
#include "report/as_json.h"

#include <string.h>

DECLARE_MODE(faults);

struct place {
    const char *file; /* a glob; NULL if the option is not set */
    uint64_t line;
};

static struct {
    struct place site;
    struct place via;
    uint64_t stack;
    _Atomic(uint64_t) count;
    atomic_int open_regions;
    atomic_bool struck;
} faults;

static bool read_place(const char *name, const char *setting, struct place *place,
                       struct text *problem)
{
    const char *colon = strrchr(setting, ':');
    place->file = NULL;
    if (setting[0] == '\0')
        return true;
    if (colon && mdbg_slice_number(mdbg_slice(colon + 1), 10, &place->line))
        place->file = mdbg_intern_string((struct slice){setting, (size_t)(colon - setting)});
    if (!place->file)
        mdbg_text_add(problem, "bad value '%s' for %s: expected FILE:LINE", setting, name);
    return place->file != NULL;
}

static bool configure(struct text *problem)
{
    const struct options *options = &mdbg_options;
    faults.stack = 0;
    if (options->fail_stack[0] != '\0' &&
        !mdbg_slice_number(mdbg_slice(options->fail_stack), 16, &faults.stack)) {
        mdbg_text_add(problem, "bad value '%s' for fail_stack: expected a hexadecimal number",
                      options->fail_stack);
        return false;
    }
    if (!read_place("fail_site", options->fail_site, &faults.site, problem) ||
        !read_place("fail_via", options->fail_via, &faults.via, problem))
        return false;
    mdbg_switch_mode(&mdbg_faults_mode, options->fail_at > 0 || faults.site.file ||
                                            faults.stack != 0 || options->profile != PROFILE_OFF);
    return true;
}

static void after_fork(void)
{
    faults.count = 0;
    faults.struck = false;
}

void mdbg_faults_count_region(int opened)
{
    faults.open_regions += opened;
}

static bool is_at(const struct site *site, struct place place)
{
    return site && site->key.file && (uint64_t)site->key.line == place.line &&
           mdbg_glob_matches_path(place.file, site->key.file);
}

/* Made from offsets, so that it is the same wherever the modules are loaded. */
static uint64_t hash_of(struct backtrace *trace)
{
    for (size_t i = 0; i < trace->count; i++) {
        struct module module;
        trace->addresses[i] =
            mdbg_module_at(trace->addresses[i], &module) ? trace->addresses[i] - module.bias : 0;
    }
    return mdbg_hash(trace->addresses, trace->count * sizeof *trace->addresses) | 1;
}

static bool is_chosen(const struct site *site, uint64_t stack)
{
    if (++faults.count == mdbg_options.fail_at || (faults.struck && mdbg_options.fail_persist))
        return true;
    if (faults.struck || (!faults.site.file && faults.stack == 0))
        return false;
    return (!faults.site.file || is_at(site, faults.site)) &&
           (!faults.via.file || is_at(site->key.via, faults.via)) &&
           (faults.stack == 0 || stack == faults.stack);
}

static bool fault_strikes(const struct call *call, size_t size)
{
    const struct site *site = mdbg_site(call->site);
    struct backtrace trace;
    uint64_t stack = 0;
    if (!call->own || thread_is_busy() || (mdbg_options.fail_region && faults.open_regions <= 0) ||
        !mdbg_site_may_fail(site))
        return false;
    bool was_busy = busy_begin();
    if (mdbg_options.profile == PROFILE_STACKS || (faults.stack != 0 && !faults.struck)) {
        mdbg_backtrace_of_call(call->caller, MOST_FRAMES, &trace);
        stack = hash_of(&trace);
    }
    if (mdbg_options.profile != PROFILE_OFF)
        mdbg_profile_allocation(site, mdbg_options.profile == PROFILE_STACKS ? stack : 0, size);
    bool strikes = is_chosen(site, stack);
    if (strikes && !atomic_exchange(&faults.struck, true)) {
        mdbg_backtrace_of_call(call->caller, MOST_FRAMES, &trace);
        mdbg_record_injected(call->site, size, &trace);
        mdbg_expect_null_access();
    }
    busy_end(was_busy);
    return strikes;
}

const struct mode mdbg_faults_mode = {
    .configure = configure, .after_fork = after_fork, .fails_allocation = fault_strikes};
