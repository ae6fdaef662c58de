#include "os/quick_unwind.h"

#include "os/frame_steps.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/process.h"

#include <sys/auxv.h>

enum {
    MOST_STACK_GROWTH = 16 * MIB,
    MOST_RUNTIME_FRAMES = 16,
    LARGEST_WRAPPER_FRAME = 128
};

/* AArch64 signs return addresses in the bits above these. */
#define ADDRESS_BITS (((uintptr_t)1 << 48) - 1)

/* The stack that the thread started on. Any other may be unmapped at any time, so nothing is
 * remembered of it. */
static THREAD_LOCAL struct {
    struct range known;
    uintptr_t hole; /* an unreadable page below it */
} own_stack;

struct walk {
    uintptr_t pc;
    uintptr_t sp;
    uintptr_t fp;
    uintptr_t limit; /* a page boundary, up to which the stack can be read */
};

void mdbg_quick_unwind_start(void)
{
    mdbg_frame_steps_start();
    /* The kernel maps nothing else this near to the first stack. */
    uintptr_t top = round_up(getauxval(AT_RANDOM), SMALLEST_PAGE);
    if (top != 0 && mdbg_thread_id() == mdbg_process_id())
        own_stack.known = (struct range){top - MIB, top};
}

/* Or the first page from `end` on. */
NOINLINE static uintptr_t first_unreadable(uintptr_t page, uintptr_t end)
{
    while (page < end && mdbg_readable(page))
        page += SMALLEST_PAGE;
    return page;
}

NOINLINE static uintptr_t limit_above(uintptr_t sp)
{
    struct range *known = &own_stack.known;
    const uintptr_t first_page = round_down(sp, SMALLEST_PAGE);
    /* Both libcs keep a thread's descriptor at the top of its stack. */
    if (known->end == 0)
        *known = range_from(round_down(thread_identity(), SMALLEST_PAGE), SMALLEST_PAGE);
    if (sp > own_stack.hole && sp < known->start && known->start - sp < MOST_STACK_GROWTH) {
        uintptr_t page = first_unreadable(first_page + SMALLEST_PAGE, known->start);
        if (page < known->start)
            own_stack.hole = page;
        else
            known->start = first_page;
    }
    return range_holds(*known, sp) ? known->end : first_page + SMALLEST_PAGE;
}

static bool stack_has_room(void)
{
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    uintptr_t lowest = here - QUICK_UNWIND_STACK_BYTES;
    return here % SMALLEST_PAGE >= QUICK_UNWIND_STACK_BYTES ||
           range_holds(own_stack.known, lowest) || mdbg_readable(lowest);
}

ALWAYS_INLINE union step step_at(uintptr_t return_address)
{
    union step step;
    uintptr_t pc = return_address - 1;
    return LIKELY(find_cached_step(pc, pc, &step)) ? step : mdbg_find_step(pc, stack_has_room);
}

ALWAYS_INLINE bool take_step(struct walk *walk, union step step)
{
    uintptr_t base = walk->sp;
    if (step.flags & STEP_FROM_FP) {
        if (UNLIKELY(walk->fp - walk->sp > MIB))
            return false;
        base = walk->fp;
    }
    const uintptr_t caller_sp = base + step.frame_bytes;
    if (UNLIKELY(!(step.flags & STEP_POSSIBLE)))
        return false;
    if (UNLIKELY(caller_sp > walk->limit)) {
        walk->limit = first_unreadable(walk->limit, min_size(caller_sp, walk->limit + MIB));
        if (caller_sp > walk->limit)
            return false;
    }
    const uintptr_t *slot = (const uintptr_t *)pointer_to(caller_sp) + step.return_words;
    walk->pc = *slot & ADDRESS_BITS;
    if (step.fp_words != 0)
        walk->fp = slot[step.fp_words];
    walk->sp = caller_sp;
    return true;
}

ALWAYS_INLINE bool walk_to(struct walk *walk, const void *return_address)
{
    uintptr_t pc;
    uintptr_t sp;
    uintptr_t fp;
#ifdef __x86_64__
    __asm__ volatile("mov %%rbp, %2; mov %%rsp, %1; lea 0(%%rip), %0"
                     : "=r"(pc), "=r"(sp), "=r"(fp));
#else
    __asm__ volatile("mov %2, x29; mov %1, sp; adr %0, .+4"
                     : "=r"(pc), "=r"(sp), "=r"(fp)
                     :
                     : "x30");
#endif
    struct range known = own_stack.known;
    *walk = (struct walk){pc, sp, fp, LIKELY(range_holds(known, sp)) ? known.end : limit_above(sp)};
    for (int left = MOST_RUNTIME_FRAMES; left > 0 && take_step(walk, step_at(walk->pc)); left--) {
        if (walk->pc == ((uintptr_t)return_address & ADDRESS_BITS))
            return true;
    }
    return false;
}

struct quick_trace mdbg_quick_backtrace(const void *return_address, size_t most,
                                        uintptr_t *addresses)
{
    struct walk walk;
    size_t count = 0;
    unsigned seen = 0;
    if (!walk_to(&walk, return_address))
        return (struct quick_trace){0, false};
    for (;;) {
        union step step = step_at(walk.pc);
        if (UNLIKELY(!(step.flags & STEP_IN_CODE)))
            return (struct quick_trace){count, false};
        addresses[count++] = walk.pc - 1;
        seen |= step.flags;
        if (count == most || !take_step(&walk, step))
            return (struct quick_trace){count, (count == most || (seen & STEP_OUTERMOST)) &&
                                                   !(seen & STEP_GUESSED)};
    }
}

NOINLINE static int measure_wrapper(const void *return_address, uintptr_t frame)
{
    struct walk walk;
    if (!walk_to(&walk, return_address) || walk.sp != frame)
        return -1;
    union step step = step_at(walk.pc);
    if (!(step.flags & STEP_NEAR_START) || !take_step(&walk, step) ||
        walk.sp - frame > LARGEST_WRAPPER_FRAME)
        return -1;
    return (int)(walk.sp - frame) + (8 * step.return_words);
}

int mdbg_wrapper_return_offset(const void *return_address, uintptr_t frame)
{
    /* Each word is a return address above its answer. */
    static _Atomic(uint64_t) answers[1024];
    uint64_t address = (uintptr_t)return_address & ADDRESS_BITS;
    _Atomic(uint64_t) *entry = &answers[(address >> 2) % COUNT_OF(answers)];
    uint64_t answer = atomic_load_explicit(entry, memory_order_relaxed);
    if (answer >> 16 != address) {
        answer = address << 16 | (uint16_t)measure_wrapper(return_address, frame);
        atomic_store_explicit(entry, answer, memory_order_relaxed);
    }
    return (int16_t)answer;
}
