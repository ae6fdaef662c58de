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
ALWAYS_INLINE vector differences_at_ends(struct range range, size_t inset, vector pattern)
{
    return (vector_at(range.start + inset) ^ pattern) |
           (vector_at(range.end - VECTOR_BYTES - inset) ^ pattern);
}

ALWAYS_INLINE void fill_at_ends(struct range range, size_t inset, vector pattern)
{
    vector_store(range.start + inset, pattern);
    vector_store(range.end - VECTOR_BYTES - inset, pattern);
}

/* A run is at least one step long. A step from each end covers a spread of lengths with no branch,
 * which matters because block sizes follow no pattern. */
enum {
    RUN_STEP = 3 * VECTOR_BYTES,
    LONGEST_INLINE_RUN = 8 * RUN_STEP
};

ALWAYS_INLINE bool run_is(struct range range, vector pattern)
{
    vector differences = vector_of(0);
    size_t inset = 0;
    if (UNLIKELY(length_of(range) > LONGEST_INLINE_RUN))
        return mdbg_all_bytes_are(range, (unsigned char)pattern[0]);
    do {
        differences |= differences_at_ends(range, inset, pattern) |
                       differences_at_ends(range, inset + 16, pattern) |
                       differences_at_ends(range, inset + 32, pattern);
        inset += RUN_STEP;
    } while (2 * inset < length_of(range));
    return vector_is_zero(differences);
}

ALWAYS_INLINE void fill_run(struct range range, vector pattern)
{
    size_t inset = 0;
    if (UNLIKELY(length_of(range) > LONGEST_INLINE_RUN)) {
        memset(pointer_to(range.start), (unsigned char)pattern[0], length_of(range));
        return;
    }
    do {
        fill_at_ends(range, inset, pattern);
        fill_at_ends(range, inset + 16, pattern);
        fill_at_ends(range, inset + 32, pattern);
        inset += RUN_STEP;
    } while (2 * inset < length_of(range));
}

static inline void fill_range(struct range range, unsigned char byte)
{
    memset(pointer_to(range.start), byte, range.end - range.start);
}

#endif
