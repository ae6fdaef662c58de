/* Shorthands for what the runtime asks of GCC and Clang. */
#ifndef MDBG_BASE_COMPILER_H
#define MDBG_BASE_COMPILER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define COLD __attribute__((cold, noinline))
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())
/* Stops the compiler from working a value out in some other way. */
#define KEEP_IN_REGISTER(variable) __asm__("" : "+r"(variable))
#define HIDDEN __attribute__((visibility("hidden")))
#define WEAK __attribute__((weak, visibility("default")))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Neither model calls malloc when the runtime is loaded with the program. Only descriptors let musl
 * load it later. */
#ifdef MDBG_TLS_DESCRIPTORS
#define THREAD_LOCAL _Thread_local
#else
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    KIB = 1024,
    MIB = 1024 * KIB
};

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline uintptr_t round_down(uintptr_t value, size_t power_of_two)
{
    return value & ~(uintptr_t)(power_of_two - 1);
}

static inline uintptr_t round_up(uintptr_t value, size_t power_of_two)
{
    return round_down(value + power_of_two - 1, power_of_two);
}

/* The runtime keeps addresses as integers, since it compares those of unrelated objects. */
static inline void *pointer_to(uintptr_t address)
{
    return (void *)address; /* NOLINT(performance-no-int-to-ptr) */
}

/* The addresses from start up to, but not including, end. */
struct range {
    uintptr_t start;
    uintptr_t end;
};

#define ALL_ADDRESSES ((struct range){0, UINTPTR_MAX})

/* Cut short at the end of the address space. */
static inline struct range range_from(uintptr_t start, size_t length)
{
    return (struct range){start, start + min_size(length, UINTPTR_MAX - start)};
}

static inline size_t length_of(struct range range)
{
    return range.end - range.start;
}

static inline bool range_holds(struct range range, uintptr_t address)
{
    return address - range.start < range.end - range.start;
}

/* Empty, with start equal to end, when the two do not meet. */
static inline struct range range_overlap(struct range a, struct range b)
{
    uintptr_t start = max_size(a.start, b.start);
    return (struct range){start, max_size(start, min_size(a.end, b.end))};
}

#endif
