/* How the lower folders reach the upper ones. A mode fills in the hooks that it needs, and has a
 * line in mode_list.c. While any mode is switched on, every call takes the slow path. */
#ifndef MDBG_CALL_MODE_H
#define MDBG_CALL_MODE_H

#include "base/text.h"
#include "call/call.h"
#include "check/finding.h"
#include "heap/layout.h"

struct mode {
    /* These run whether the mode is on or off. */
    void (*start)(void);                     /* a call has come before start-up is over */
    bool (*configure)(struct text *problem); /* options have changed; false if they are bad */
    void (*started)(void);
    void (*pools_started)(void); /* the first has closed some bytes */
    void (*after_fork)(void);
    void (*at_exit)(void);

    /* These run while it is on, with no lock held. */
    void (*before_call)(const struct call *call, bool allocates);
    bool (*fails_allocation)(const struct call *call, size_t size);
    void (*allocated)(const struct call *call, uintptr_t address, size_t size); /* 0: it failed */
    void (*block_added)(const struct call *call, struct block_info block); /* new, or adopted */
    void (*freeing)(const struct call *call, struct block_info block);

    /* These may run under an arena's lock or the pools'. `number` is the next block's. */
    void (*shape_request)(struct request *request, uint64_t number);
    bool (*forbids_resize_in_place)(bool own, uint64_t number);
    void (*bounds_changed)(struct block_info block); /* a block was freed, or a chunk changed */
};

/* Ends with NULL. */
extern HIDDEN const struct mode *const mdbg_modes[];

/* So that a mode's file can name the structure that it defines at its end. */
#define DECLARE_MODE(name) extern HIDDEN const struct mode mdbg_##name##_mode

unsigned mdbg_bit_of_mode(const struct mode *mode);

/* Returns whether it was on. A signal handler may call it. */
bool mdbg_switch_mode(const struct mode *mode, bool on);

/* For forbids_resize_in_place. realloc is then an allocation and a free, both with `resizing` set.
 */
bool mdbg_always_move(bool own, uint64_t number);

static inline unsigned modes_on(void)
{
    return slow_reasons() / SLOW_FIRST_MODE;
}

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define TELL_EVERY_MODE(hook)                                                                      \
    for (const struct mode *const *each = mdbg_modes; *each; each++)                               \
    ((*each)->hook ? (*each)->hook() : (void)0)

#define EACH_MODE_ON(hook)                                                                         \
    for (unsigned left = modes_on(); left != 0; left &= left - 1)                                  \
        if (mdbg_modes[__builtin_ctz(left)]->hook)

#define TELL_MODES(hook, ...)                                                                      \
    do {                                                                                           \
        EACH_MODE_ON (hook)                                                                        \
            mdbg_modes[__builtin_ctz(left)]->hook(__VA_ARGS__);                                    \
    } while (0)

#define ANY_MODE(hook, ...)                                                                        \
    __extension__({                                                                                \
        bool any = false;                                                                          \
        EACH_MODE_ON (hook)                                                                        \
            any = any || mdbg_modes[__builtin_ctz(left)]->hook(__VA_ARGS__);                       \
        any;                                                                                       \
    })
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
