#include "crossings/gates.h"

#include "base/sort.h"
#include "call/call.h"
#include "crossings/threads.h"
#include "heap/records.h"
#include "os/imports.h"
#include "os/modules.h"
#include "os/process.h"
#include "report/output.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

#pragma weak pthread_key_create
#pragma weak pthread_setspecific

struct memdebug_unit mdbg_units = {.memdebug_next = &mdbg_units, .memdebug_previous = &mdbg_units};

static atomic_bool following, unsettled;
static bool lost_a_unit;
static pthread_key_t thread_end;
static bool has_thread_end;

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define EACH_NAME(name, unit)                                                                      \
    for (const char *name = (unit)->memdebug_names; *(name) != '\0'; (name) += strlen(name) + 1)
/* NOLINTEND(bugprone-macro-parentheses) */

static void open_gates(struct memdebug_unit *unit)
{
    unsigned char *gate = unit->memdebug_gates;
    *gate = 1;
    /* A symbol may turn out to be another module's, so a function that has one must wait. */
    EACH_NAME (name, unit)
        if (*name != MEMDEBUG_GATE_DEFINES)
            *++gate = *name == MEMDEBUG_GATE_CALLS || name[1] == '\0';
}

/* A thread that is cancelled leaves its entry with no return. */
static void at_thread_end(void *unused)
{
    (void)unused;
    mdbg_leave_checked_code(NULL);
}

void mdbg_follow_crossings(void)
{
    if (following)
        return;
    has_thread_end = pthread_key_create && pthread_setspecific &&
                     pthread_key_create(&thread_end, at_thread_end) == 0;
    mdbg_can_judge_streams = mdbg_libc_is_glibc();
    EACH_UNIT (unit)
        open_gates(unit);
    unsettled = following = true;
}

void mdbg_gates_add(struct memdebug_unit *unit)
{
    if (following)
        open_gates(unit);
    unsettled = following;
}

void mdbg_gates_remove(void)
{
    mdbg_last_crossing = NULL;
    if (following && !lost_a_unit)
        mdbg_forget_checked_functions();
    unsettled = lost_a_unit = following;
}

struct definition_in {
    const char *symbol;
    uintptr_t module;
};

static bool precedes(const void *left, const void *right)
{
    const struct definition_in *one = left;
    const struct definition_in *other = right;
    int order = strcmp(one->symbol, other->symbol);
    return order != 0 ? order < 0 : one->module < other->module;
}

/* The first that does not precede the key, if it has the key's symbol. */
static const struct definition_in *search(const struct array *checked, struct definition_in key)
{
    const struct definition_in *items = (const struct definition_in *)checked->items;
    size_t low = 0;
    for (size_t high = checked->count; low < high;) {
        size_t middle = low + ((high - low) / 2);
        if (precedes(&items[middle], &key))
            low = middle + 1;
        else
            high = middle;
    }
    return low < checked->count && strcmp(items[low].symbol, key.symbol) == 0 ? &items[low] : NULL;
}

static bool is_listed(const struct array *checked, const char *symbol, uintptr_t module)
{
    const struct definition_in *found = search(checked, (struct definition_in){symbol, module});
    return found && found->module == module;
}

static uintptr_t module_of(const void *address)
{
    struct module module;
    return mdbg_module_at((uintptr_t)address, &module) ? module.bias : UINTPTR_MAX;
}

/* By name, since taking a function's address would bind it early, or keep it from being dropped. */
static bool reaches_checked_code(const struct array *checked, const char *symbol,
                                 const struct memdebug_unit *caller, uintptr_t module)
{
    if (!search(checked, (struct definition_in){symbol, 0}))
        return false;
    bool is_own = is_listed(checked, symbol, module);
    if (is_own && module == module_of(pointer_to(getauxval(AT_PHDR))))
        return true;
    const void *exported = mdbg_find_definition(symbol, NULL).function;
    if (!exported)
        return is_own;
    return is_listed(checked, symbol, module_of(exported)) &&
           (is_own || mdbg_module_imports((uintptr_t)caller, symbol));
}

static void settle_unit(const struct array *checked, struct memdebug_unit *unit)
{
    uintptr_t module = module_of(unit);
    unsigned char *gate = unit->memdebug_gates;
    EACH_NAME (name, unit) {
        if (*name == MEMDEBUG_GATE_DEFINES)
            continue;
        bool is_checked = name[1] == '\0' || reaches_checked_code(checked, name + 1, unit, module);
        *++gate = is_checked == (*name == MEMDEBUG_GATE_ANNOUNCES);
    }
}

static void add_own_functions(void)
{
    const uintptr_t addresses[] = {(uintptr_t)malloc, (uintptr_t)calloc, (uintptr_t)realloc,
                                   (uintptr_t)free};
    for (size_t i = 0; i < COUNT_OF(addresses); i++)
        mdbg_add_checked_function(addresses[i]);
}

void mdbg_gates_settle(void)
{
    struct array checked = {0};
    if (!unsettled || !lock_try(&mdbg_report_lock))
        return;
    bool was_busy = busy_begin();
    if (lost_a_unit)
        mdbg_forget_checked_functions();
    unsettled = lost_a_unit = false;
    add_own_functions();
    EACH_UNIT (unit) {
        uintptr_t module = module_of(unit);
        EACH_NAME (name, unit) {
            struct definition_in *added =
                *name == MEMDEBUG_GATE_DEFINES ? mdbg_array_push(&checked, sizeof *added) : NULL;
            if (added)
                *added = (struct definition_in){name + 1, module};
        }
    }
    mdbg_sort(checked.items, checked.count, sizeof(struct definition_in), precedes);
    EACH_UNIT (unit)
        settle_unit(&checked, unit);
    mdbg_array_free(&checked);
    busy_end(was_busy);
    lock_release(&mdbg_report_lock);
}

/* What an entry keeps until it returns. */
enum entry_state {
    NOT_FOLLOWED,
    FROM_CHECKED_CODE,
    FROM_START_UP,
    FROM_UNCHECKED_CODE
};

static enum entry_state enter(unsigned kind)
{
    if (!following || mdbg_whereabouts.in_checked_code)
        return following ? FROM_CHECKED_CODE : NOT_FOLLOWED;
    bool is_first = !mdbg_whereabouts.left_at && mdbg_whereabouts.open_entries == 0;
    int saved_errno = errno;
    if (kind == MEMDEBUG_SITE_MAIN)
        mdbg_gates_settle();
    else if (is_first && has_thread_end)
        pthread_setspecific(thread_end, &thread_end);
    errno = saved_errno;
    mdbg_enter_checked_code();
    if (kind == MEMDEBUG_SITE_MAIN && is_first)
        return FROM_START_UP;
    mdbg_whereabouts.open_entries++;
    return FROM_UNCHECKED_CODE;
}

static void return_from_entry(enum entry_state state)
{
    static const unsigned char site[MEMDEBUG_SITE_TEXT + 1];
    mdbg_whereabouts.open_entries -= state == FROM_UNCHECKED_CODE;
    if (state == FROM_CHECKED_CODE)
        mdbg_enter_checked_code();
    else
        mdbg_leave_checked_code(site);
}

int mdbg_cross_entry(unsigned char *gate, uintptr_t value, const char *site)
{
    struct crossing crossing = {(const unsigned char *)site, value, NULL};
    crossing.gate = gate;
    if (!site) {
        return_from_entry((enum entry_state)value);
        return 0;
    }
    bool is_entry = *crossing.site == MEMDEBUG_SITE_MAIN || *crossing.site == MEMDEBUG_SITE_ENTER;
    return is_entry ? (int)enter(*crossing.site) : mdbg_cross(&crossing);
}
