#include "command/verdict.h"

#include "data/finding.h"

#include <stdlib.h>
#include <sys/wait.h>

/* On a failure path, the same old damage may come to light somewhere else. */
static char *baseline_key(const json_t *finding)
{
    return is_late(finding) ? finding_origin(finding) : finding_identity(finding);
}

static void raise_count(json_t *counts, const char *key, long long count)
{
    if (count >= get_count(counts, key))
        json_object_set_new_nocheck(counts, key, json_integer(count));
}

/* A leak may have its stack in one run and not in another. So beside the blocks under each key, the
 * baseline has those of each line, for a leak that comes without a stack. */
static char *line_key(const json_t *leak)
{
    return format_string("line\n%s", place_in(leak).text);
}

void baseline_add(json_t *baseline, const json_t *record)
{
    json_t *finding = finding_from(record);
    if (!finding)
        return;
    char *key = baseline_key(finding);
    long long known_blocks = get_count(baseline, key);
    raise_count(baseline, key, all_blocks_of(finding));
    if (is_leak(finding)) {
        char *line = line_key(finding);
        raise_count(baseline, line,
                    add_counts(get_count(baseline, line), get_count(baseline, key) - known_blocks));
        free(line);
    }
    free(key);
    json_decref(finding);
}

static bool covers(const json_t *baseline, char *key, const json_t *finding)
{
    bool known =
        json_object_get(baseline, key) && all_blocks_of(finding) <= get_count(baseline, key);
    free(key);
    return known;
}

/* A site that always leaks is to blame again only if it leaks more blocks. */
static bool is_in_baseline(const json_t *baseline, const json_t *finding)
{
    if (covers(baseline, baseline_key(finding), finding))
        return true;
    if (!is_leak(finding))
        return false;
    json_t *callers = new_leak_callers(finding);
    size_t caller_count = json_array_size(callers);
    json_decref(callers);
    if (caller_count == 0)
        return covers(baseline, line_key(finding), finding);
    json_t *stackless = json_copy((json_t *)finding);
    json_object_del(stackless, "notes");
    bool known = covers(baseline, baseline_key(stackless), finding);
    json_decref(stackless);
    return known;
}

void evidence_init(struct evidence *evidence, const json_t *baseline)
{
    *evidence = (struct evidence){
        .baseline = baseline, .troubles = json_array(), .unchecked = json_array()};
}

void evidence_free(struct evidence *evidence)
{
    json_decref(evidence->injected);
    json_decref(evidence->troubles);
    json_decref(evidence->unchecked);
}

void evidence_add(json_t *record, void *context)
{
    struct evidence *evidence = context;
    if (is_record(record, "injected") && !evidence->injected)
        evidence->injected = json_incref(record);
    if (is_record(record, "unchecked"))
        json_array_append(evidence->unchecked, record);
    json_t *finding = finding_from(record);
    if (finding && !is_in_baseline(evidence->baseline, finding))
        json_array_append(evidence->troubles, record);
    json_decref(finding);
}

static json_t *new_signal_name(int number)
{
    static const char *const names[] = {
        [SIGABRT] = "SIGABRT", [SIGALRM] = "SIGALRM", [SIGBUS] = "SIGBUS",   [SIGFPE] = "SIGFPE",
        [SIGILL] = "SIGILL",   [SIGKILL] = "SIGKILL", [SIGPIPE] = "SIGPIPE", [SIGSEGV] = "SIGSEGV",
        [SIGTERM] = "SIGTERM", [SIGTRAP] = "SIGTRAP"};
    bool named = (size_t)number < COUNT_OF(names) && names[number];
    return named ? json_string(names[number]) : new_text("signal %d", number);
}

static int fatal_signal(const struct ending *ending)
{
    if (WIFSIGNALED(ending->status))
        return WTERMSIG(ending->status);
    /* This is how a shell passes on the crash of its last command. */
    int number = WEXITSTATUS(ending->status) - 128;
    return number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE ? number
                                                                                         : 0;
}

static enum outcome class_of(const json_t *record, bool timed_out)
{
    if (is_record(record, "finding"))
        return is_leak(record) ? OUTCOME_LEAK : OUTCOME_CORRUPTION;
    if (timed_out && has_text(record, "signal", "SIGABRT"))
        return OUTCOME_HANG;
    json_t *finding = finding_from(record);
    enum outcome outcome = is_deliberate(finding) ? OUTCOME_HANDLED : OUTCOME_CRASH;
    json_decref(finding);
    return outcome;
}

void evidence_add_ending(struct evidence *evidence, const struct ending *ending)
{
    int number = ending->timed_out ? 0 : fatal_signal(ending);
    if (!number)
        return;
    FOR_EACH (trouble, evidence->troubles) {
        enum outcome outcome = class_of(trouble, false);
        if (outcome >= OUTCOME_CRASH || (outcome == OUTCOME_HANDLED && number == SIGABRT))
            return;
    }
    json_t *crash = new_record("crash");
    json_object_set_new(crash, "pid", json_integer(ending->pid));
    json_object_set_new(crash, "signal", new_signal_name(number));
    json_array_append_new(evidence->troubles, crash);
}

/* The troubles of the worst class, starting with those of the process whose allocation failed. */
static json_t *new_causes(const struct evidence *evidence, enum outcome outcome, bool timed_out)
{
    json_t *causes = json_array();
    size_t own = 0;
    FOR_EACH (trouble, evidence->troubles) {
        bool is_own = get_count(trouble, "pid") == get_count(evidence->injected, "pid");
        if (class_of(trouble, timed_out) == outcome)
            json_array_insert(causes, is_own ? own++ : json_array_size(causes), trouble);
    }
    /* The rest would be the abort after a panic, or parents that waited for the one that hung. */
    while (json_array_size(causes) > 1 && (outcome == OUTCOME_HANDLED || outcome == OUTCOME_HANG))
        json_array_remove(causes, json_array_size(causes) - 1);
    return causes;
}

json_t *verdict(const struct evidence *evidence, const struct ending *ending)
{
    enum outcome outcome = ending->timed_out ? OUTCOME_HANG : OUTCOME_HANDLED;
    FOR_EACH (trouble, evidence->troubles)
        if (class_of(trouble, ending->timed_out) > outcome)
            outcome = class_of(trouble, ending->timed_out);
    if (!evidence->injected)
        outcome = OUTCOME_MISSED;

    json_t *fault = new_record("fault");
    json_object_set_new(fault, "outcome", json_string(outcome_name(outcome)));
    copy_member(fault, evidence->injected, "location");
    copy_member(fault, evidence->injected, "via");
    if (outcome > OUTCOME_HANDLED)
        copy_member(fault, evidence->injected, "stack");
    if (WIFEXITED(ending->status))
        json_object_set_new(fault, "status", json_integer(WEXITSTATUS(ending->status)));
    json_t *causes = new_causes(evidence, outcome, ending->timed_out);
    if (json_array_size(causes) > 0)
        json_object_set(fault, "causes", causes);
    json_decref(causes);
    return fault;
}
