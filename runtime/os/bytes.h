/* Filling and comparing runs of one byte value, with the vector unit. */
#ifndef MDBG_OS_BYTES_H
#define MDBG_OS_BYTES_H

#include "base/compiler.h"

#include <string.h>

#ifdef __x86_64__
#include <emmintrin.h>
#else
#include <arm_neon.h>
#endif

enum {
    VECTOR_BYTES = 16
};

typedef uint64_t vector __attribute__((vector_size(VECTOR_BYTES)));

ALWAYS_INLINE vector vector_of(unsigned char byte)
{
    uint64_t word = byte * (UINT64_MAX / 255);
    return (vector){word, word};
}

ALWAYS_INLINE vector vector_at(uintptr_t address)
{
    vector loaded;
    memcpy(&loaded, pointer_to(address), sizeof loaded);
    return loaded;
}

ALWAYS_INLINE void vector_store(uintptr_t address, vector value)
{
    memcpy(pointer_to(address), &value, sizeof value);
}

ALWAYS_INLINE bool vector_is_zero(vector value)
{
#ifdef __x86_64__
    return _mm_movemask_epi8(_mm_cmpeq_epi8((__m128i)value, _mm_setzero_si128())) == 0xffff;
#else
    return vmaxvq_u32((uint32x4_t)value) == 0;
#endif
}

/* Whether every byte of a range, of any length, has the value. Uses AVX2 where there is any. */
bool mdbg_all_bytes_are(struct range range, unsigned char byte);

/* The same in plain C. */
bool mdbg_all_bytes_are_portable(struct range range, unsigned char byte);

/* A pair of overlapping vectors, one from each end of a range. */
ALWAYS_INLINE vector differences_at_ends(struct range range, vector pattern)
{
    return (vector_at(range.start) ^ pattern) | (vector_at(range.end - VECTOR_BYTES) ^ pattern);
}

/* For a range of at least one vector. */
ALWAYS_INLINE vector differences_in(struct range range, vector pattern)
{
    vector differences = vector_at(range.end - VECTOR_BYTES) ^ pattern;
    for (; range.start + VECTOR_BYTES < range.end; range.start += VECTOR_BYTES)
        differences |= vector_at(range.start) ^ pattern;
    return differences;
}

ALWAYS_INLINE void fill_at_ends(struct range range, vector pattern)
{
    vector_store(range.start, pattern);
    vector_store(range.end - VECTOR_BYTES, pattern);
}

/* A short run is from one step long to the longest. A step from each end covers a spread of lengths
 * with no branch, which matters because block sizes follow no pattern. */
enum {
    RUN_STEP = 3 * VECTOR_BYTES,
    LONGEST_SHORT_RUN = KIB
};

ALWAYS_INLINE void fill_step(uintptr_t at, vector pattern)
{
    vector_store(at, pattern);
    vector_store(at + 16, pattern);
    vector_store(at + 32, pattern);
}

ALWAYS_INLINE void fill_short_run(struct range range, vector pattern)
{
    uintptr_t last = range.end - RUN_STEP;
    fill_step(last, pattern);
    do {
        fill_step(range.start, pattern);
        range.start += RUN_STEP;
    } while (range.start < last);
}

/* Twice as wide as a vector. Code that uses it is compiled twice on x86-64: see WITH_BEST_VECTORS.
 */
typedef uint64_t wide_vector __attribute__((vector_size(2 * VECTOR_BYTES), aligned(1), may_alias));

/* For a run of at least one wide vector. */
ALWAYS_INLINE bool run_is(struct range range, vector narrow)
{
    const wide_vector pattern = {narrow[0], narrow[0], narrow[0], narrow[0]};
    const size_t width = sizeof pattern;
    uintptr_t last = range.end - width;
    wide_vector differences = *(const wide_vector *)pointer_to(last) ^ pattern;
    do {
        differences |=
            (*(const wide_vector *)pointer_to(range.start) ^ pattern) |
            (*(const wide_vector *)pointer_to(min_size(range.start + width, last)) ^ pattern) |
            (*(const wide_vector *)pointer_to(min_size(range.start + (2 * width), last)) ^ pattern);
        range.start += 3 * width;
    } while (range.start < last);
    return vector_is_zero((vector){differences[0], differences[1]} |
                          (vector){differences[2], differences[3]});
}

/* Defines NAME to run NAME_inline, with AVX2 where the processor has it. musl has no ifunc. */
#ifdef __x86_64__
#define WITH_BEST_VECTORS(type, name, parameters, arguments)                                       \
    __attribute__((target("avx2"))) static type name##_with_avx2 parameters                        \
    {                                                                                              \
        return name##_inline arguments;                                                            \
    }                                                                                              \
    static type name parameters                                                                    \
    {                                                                                              \
        return __builtin_cpu_supports("avx2") ? name##_with_avx2 arguments                         \
                                              : name##_inline arguments;                           \
    }
#else
#define WITH_BEST_VECTORS(type, name, parameters, arguments)                                       \
    static type name parameters                                                                    \
    {                                                                                              \
        return name##_inline arguments;                                                            \
    }
#endif

static inline void fill_range(struct range range, unsigned char byte)
{
    memset(pointer_to(range.start), byte, range.end - range.start);
}

#endif
