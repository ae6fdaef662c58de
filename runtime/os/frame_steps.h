/* The unwind rule of an ordinary frame in one word, and a cache of those that takes no lock. */
#ifndef MDBG_OS_FRAME_STEPS_H
#define MDBG_OS_FRAME_STEPS_H

#include "base/compiler.h"

#include <stdatomic.h>

enum step_flag {
    STEP_IN_CODE = 1 << 0, /* the address is in a module */
    STEP_POSSIBLE = 1 << 1,
    STEP_OUTERMOST = 1 << 2,
    STEP_FROM_FP = 1 << 3,
    STEP_GUESSED = 1 << 4,    /* there is no table, so it trusts the frame pointer */
    STEP_NEAR_START = 1 << 5, /* of its function, in a module that cannot be unloaded */
};

/* Both saved words lie within the `frame_bytes`. */
union step {
    struct {
        uint32_t frame_bytes; /* from the stack or frame pointer to the caller's stack pointer */
        int16_t return_words; /* from there to the return address */
        int8_t fp_words;      /* from there to the caller's frame pointer; 0 if it is not saved */
        uint8_t flags;
    };
    uint64_t word;
};

/* `check` is the key mixed with the step, so that an entry torn by two threads matches nothing. */
struct cached_step {
    _Atomic(uint64_t) check;
    _Atomic(uint64_t) step;
};

extern HIDDEN struct cached_step mdbg_steps[2048];

static inline struct cached_step *step_entry(uintptr_t pc)
{
    return &mdbg_steps[((pc >> 2) ^ (pc >> 13)) % COUNT_OF(mdbg_steps)];
}

/* In a module that cannot be unloaded, the key is the address. */
static inline bool find_cached_step(uintptr_t pc, uint64_t key, union step *step)
{
    const struct cached_step *entry = step_entry(pc);
    step->word = atomic_load_explicit(&entry->step, memory_order_relaxed);
    return (atomic_load_explicit(&entry->check, memory_order_relaxed) ^ step->word) == key;
}

void mdbg_frame_steps_start(void);

/* Reading the tables takes much stack, so it first asks `has_room`. */
union step mdbg_find_step(uintptr_t pc, bool (*has_room)(void));

#endif
