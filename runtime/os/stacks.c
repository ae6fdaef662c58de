#include "os/stacks.h"

#include "os/imports.h"
#include "os/lock.h"
#include "os/mappings.h"
#include "os/memory.h"
#include "os/process.h"
#include "os/unwind.h"

#include <pthread.h>

/* A node of one of glibc's circular lists of threads. */
struct node {
    const struct node *next;
    const struct node *previous;
};

/* Only a static link has these. */
extern const struct node linked_in_use __asm__("_dl_stack_used") WEAK;
extern const struct node linked_supplied __asm__("_dl_stack_user") WEAK;
extern const struct node linked_cached __asm__("_dl_stack_cache") WEAK;
extern void linked_makecontext(void) __asm__("makecontext") WEAK;

/* glibc's descriptor of a thread lies near the top of its stack, and is at least this long. */
enum {
    DESCRIPTOR_BYTES = 1280
};

static struct {
    const struct node *in_use;   /* running, or ended and not yet joined */
    const struct node *supplied; /* the first thread, and those on the program's own memory */
    const struct node *cached;   /* ended for good */
} lists;

static bool makes_coroutines;
static bool lost_threads_in_fork;

/* glibc tells debuggers where the first two lists are. The third follows them. */
static const struct node *list_for_debuggers(const char *name)
{
    const char *loader_state = mdbg_find_definition("_rtld_global", NULL).function;
    const uint32_t *bits_count_offset = mdbg_find_definition(name, NULL).function;
    return loader_state && bits_count_offset
               ? (const struct node *)(loader_state + bits_count_offset[2])
               : NULL;
}

void mdbg_stacks_prepare(void)
{
    bool is_static = !mdbg_find_definition("pthread_self", NULL).function;
    makes_coroutines = is_static ? linked_makecontext != NULL : mdbg_is_imported("makecontext");
    if (is_static) {
        lists.in_use = &linked_in_use;
        lists.supplied = &linked_supplied;
        lists.cached = &linked_cached;
    } else {
        lists.in_use = list_for_debuggers("_thread_db_rtld_global__dl_stack_used");
        lists.supplied = list_for_debuggers("_thread_db_rtld_global__dl_stack_user");
        lists.cached = lists.supplied && mdbg_glibc_is_at_least(34) ? lists.supplied + 1 : NULL;
    }
}

void mdbg_stacks_after_fork(void)
{
    lost_threads_in_fork |= !single_threaded();
}

bool mdbg_makes_coroutines(void)
{
    return makes_coroutines;
}

/* NULL at the end, and where a thread was stopped while it changed the list. */
static const struct node *next_in(const struct node *list, const struct node *node)
{
    const struct node *next = node ? node->next : NULL;
    bool linked = next != list && (uintptr_t)next % sizeof *next == 0 &&
                  mdbg_readable((uintptr_t)next) && next->previous == node;
    return linked ? next : NULL;
}

/* pthread_getattr_np would take a lock and allocate, and the fields' offsets differ between
 * versions. But only one pair of words gives the start and size of a range that has the descriptor
 * near its top. */
static struct range glibc_stack_of(uintptr_t descriptor)
{
    enum {
        SEARCHED_BYTES = 2048,
        MOST_BYTES_ABOVE = 16 * MIB
    };
    struct range stack = {0, 0};
    size_t matches = 0;
    if (!mdbg_readable(descriptor) || !mdbg_readable(descriptor + DESCRIPTOR_BYTES))
        return stack;
    size_t bytes = mdbg_readable(descriptor + SEARCHED_BYTES) ? SEARCHED_BYTES : DESCRIPTOR_BYTES;
    const uintptr_t *words = pointer_to(descriptor);
    for (size_t i = 0; i + 1 < bytes / sizeof *words; i++) {
        struct range pair = range_from(words[i], words[i + 1]);
        if (pair.start > length_of(pair) / 2 && range_holds(pair, descriptor) &&
            pair.end - descriptor - DESCRIPTOR_BYTES < MOST_BYTES_ABOVE) {
            stack = pair;
            matches++;
        }
    }
    return matches == 1 ? stack : (struct range){0, 0};
}

static struct range musl_stack_of(uintptr_t descriptor)
{
    pthread_attr_t attributes;
    void *start = NULL;
    size_t size = 0;
    if (mdbg_readable(descriptor) && pthread_getattr_np((pthread_t)descriptor, &attributes) == 0)
        pthread_attr_getstack(&attributes, &start, &size);
    return range_from((uintptr_t)start, size);
}

static struct range stack_of(const struct stopped_thread *thread)
{
    struct mapping mapping;
    if (thread->id == mdbg_process_id() &&
        mdbg_mapping_at(thread->registers.value[REGISTER_SP], &mapping) && mapping.is_main_stack)
        return mapping.range;
    if (mdbg_libc_is_glibc())
        return glibc_stack_of(thread->descriptor);
    /* For the first thread musl only makes a guess. */
    return thread->id == mdbg_process_id() ? (struct range){0, 0}
                                           : musl_stack_of(thread->descriptor);
}

/* A coroutine's or a signal's stack may be an array in one of the thread's own frames, with live
 * frames below it. musl has no unwind tables to rule that out with. */
static bool uses_stack_as_given(const struct stopped_thread *thread)
{
    if (thread->on_signal_stack)
        return false;
    return mdbg_can_unwind_stopped_threads() ? mdbg_frames_lead_to_start(thread->registers)
                                             : !makes_coroutines;
}

static void visit_below_live_frames(const struct stopped_thread *thread, void *visit)
{
    struct range stack = stack_of(thread);
    if (range_holds(stack, thread->lowest_live) && uses_stack_as_given(thread))
        ((void (*)(struct range))visit)((struct range){stack.start, thread->lowest_live});
}

/* Where a descriptor holds its node, or 0 if this thread's is in neither list. */
static size_t node_offset(void)
{
    const struct node *const both[] = {lists.supplied, lists.in_use};
    for (size_t i = 0; i < COUNT_OF(both); i++) {
        for (const struct node *node = both[i]; (node = next_in(both[i], node));) {
            if ((uintptr_t)node - (uintptr_t)pthread_self() < DESCRIPTOR_BYTES)
                return (uintptr_t)node - (uintptr_t)pthread_self();
        }
    }
    return 0;
}

/* Thread-local data lies below the descriptor on x86-64, and above it on AArch64. Two words at the
 * thread pointer lead to libc's table of that data, which is kept for the stack's next user. */
static void visit_ended_threads(const struct node *list, size_t offset,
                                void (*visit)(struct range part))
{
    size_t to_thread_pointer = thread_identity() - (uintptr_t)pthread_self();
    for (const struct node *node = list; (node = next_in(list, node));) {
        uintptr_t descriptor = (uintptr_t)node - offset;
        if (descriptor == (uintptr_t)pthread_self() || mdbg_is_stopped_thread(descriptor))
            continue;
        struct range stack = glibc_stack_of(descriptor);
        struct range live = range_from(descriptor + to_thread_pointer, 2 * sizeof(void *));
        /* pthread_join will read the result, and a thread yet to start its argument. */
        if (list == lists.in_use)
            live = (struct range){descriptor, to_thread_pointer > 0 ? live.end : stack.end};
        if (range_holds(stack, live.start)) {
            visit((struct range){stack.start, live.start});
            visit((struct range){live.end, stack.end});
        }
    }
}

void mdbg_each_dead_stack_part(const struct registers *own, void (*visit)(struct range part))
{
    struct stopped_thread self = mdbg_this_thread(own);
    visit_below_live_frames(&self, (void *)visit);
    mdbg_each_stopped_thread(visit_below_live_frames, (void *)visit);
    /* After a fork, the cache also has the stacks of threads that were running. */
    size_t offset = lost_threads_in_fork ? 0 : node_offset();
    if (offset != 0) {
        visit_ended_threads(lists.in_use, offset, visit);
        visit_ended_threads(lists.cached, offset, visit);
    }
}
