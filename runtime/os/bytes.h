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

ALWAYS_INLINE bool three_vectors_are(uintptr_t first, uintptr_t second, uintptr_t third,
                                     vector pattern)
{
    typedef char bytes __attribute__((vector_size(VECTOR_BYTES)));
    bytes same = ((bytes)vector_at(first) == (bytes)pattern) &
                 ((bytes)vector_at(second) == (bytes)pattern) &
                 ((bytes)vector_at(third) == (bytes)pattern);
#ifdef __x86_64__
    return _mm_movemask_epi8((__m128i)same) == 0xffff;
#else
    return vminvq_u32((uint32x4_t)same) != 0;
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

/* Fills all but the first and last vectors, which it may fill too. */
ALWAYS_INLINE void fill_inside_short_run(struct range range, vector pattern)
{
    uintptr_t last = range.end - RUN_STEP;
    vector_store(range.start + 16, pattern);
    vector_store(range.start + 32, pattern);
    vector_store(last, pattern);
    vector_store(last + 16, pattern);
    for (uintptr_t at = range.start + RUN_STEP; at < last; at += RUN_STEP)
        fill_step(at, pattern);
}

ALWAYS_INLINE void fill_short_run(struct range range, vector pattern)
{
    fill_at_ends(range, pattern);
    fill_inside_short_run(range, pattern);
}

/* Twice as wide as a vector. Code that uses it is compiled twice on x86-64: see WITH_BEST_VECTORS.
 */
typedef uint64_t wide_vector __attribute__((vector_size(2 * VECTOR_BYTES), aligned(1), may_alias));

/* Macros, since a function that passes a wide vector has another ABI with AVX than without. */
#define WIDE_VECTOR_AT(address) (*(const wide_vector *)pointer_to(address))
#define WIDENED(narrow) ((wide_vector){(narrow)[0], (narrow)[0], (narrow)[0], (narrow)[0]})
#define NARROWED(wide) ((vector){(wide)[0], (wide)[1]} | (vector){(wide)[2], (wide)[3]})

/* For a run of at least one wide vector. */
ALWAYS_INLINE bool run_is(struct range range, vector narrow)
{
    const wide_vector pattern = WIDENED(narrow);
    const size_t width = sizeof pattern;
    uintptr_t last = range.end - width;
    wide_vector differences = WIDE_VECTOR_AT(last) ^ pattern;
    for (; last - range.start > 2 * width; range.start += 2 * width)
        differences |= (WIDE_VECTOR_AT(range.start) ^ pattern) |
                       (WIDE_VECTOR_AT(range.start + width) ^ pattern);
    differences |= (WIDE_VECTOR_AT(range.start) ^ pattern) |
                   (WIDE_VECTOR_AT(range.start + ((last - range.start) / 2)) ^ pattern);
    return vector_is_zero(NARROWED(differences));
}

/* The same, in fewer steps if the run is long. */
ALWAYS_INLINE bool long_run_is(struct range range, vector narrow)
{
    enum {
        VECTORS_PER_STEP = 8
    };
    const wide_vector pattern = WIDENED(narrow);
    const size_t width = sizeof pattern;
    wide_vector differences = {0};
    if (length_of(range) >= (VECTORS_PER_STEP + 2) * width) {
        /* Aligned, so that no load straddles two cache lines. */
        differences = WIDE_VECTOR_AT(range.start) ^ pattern;
        range.start = round_up(range.start, width);
    }
    for (; length_of(range) >= (VECTORS_PER_STEP + 1) * width;
         range.start += VECTORS_PER_STEP * width) {
#pragma GCC unroll 8
        for (size_t i = 0; i < VECTORS_PER_STEP; i++)
            differences |= WIDE_VECTOR_AT(range.start + (i * width)) ^ pattern;
    }
    return vector_is_zero(NARROWED(differences)) && run_is(range, narrow);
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
