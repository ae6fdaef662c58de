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

/* The rest need ranges of at least one vector. Overlapping steps from both ends cover a spread of
 * lengths with one branch, which matters because block sizes follow no pattern. */

ALWAYS_INLINE vector differences_at_ends(struct range range, size_t inset, vector pattern)
{
    return (vector_at(range.start + inset) ^ pattern) |
           (vector_at(range.end - VECTOR_BYTES - inset) ^ pattern);
}

ALWAYS_INLINE bool run_is(struct range range, vector pattern)
{
    size_t length = range.end - range.start;
    if (length > 256)
        return mdbg_all_bytes_are(range, (unsigned char)pattern[0]);
    vector differences = differences_at_ends(range, 0, pattern);
    if (length > 32)
        differences |= differences_at_ends(range, 16, pattern);
    if (length > 64)
        differences |=
            differences_at_ends(range, 32, pattern) | differences_at_ends(range, 48, pattern);
    if (length > 128)
        differences |=
            differences_at_ends(range, 64, pattern) | differences_at_ends(range, 80, pattern) |
            differences_at_ends(range, 96, pattern) | differences_at_ends(range, 112, pattern);
    return vector_is_zero(differences);
}

ALWAYS_INLINE void fill_at_ends(struct range range, size_t inset, vector pattern)
{
    vector_store(range.start + inset, pattern);
    vector_store(range.end - VECTOR_BYTES - inset, pattern);
}

ALWAYS_INLINE void fill_run(struct range range, vector pattern)
{
    size_t length = range.end - range.start;
    if (length > 256) {
        memset(pointer_to(range.start), (unsigned char)pattern[0], length);
        return;
    }
    fill_at_ends(range, 0, pattern);
    if (length > 32)
        fill_at_ends(range, 16, pattern);
    if (length > 64) {
        fill_at_ends(range, 32, pattern);
        fill_at_ends(range, 48, pattern);
    }
    if (length > 128) {
        fill_at_ends(range, 64, pattern);
        fill_at_ends(range, 80, pattern);
        fill_at_ends(range, 96, pattern);
        fill_at_ends(range, 112, pattern);
    }
}

static inline void fill_range(struct range range, unsigned char byte)
{
    memset(pointer_to(range.start), byte, range.end - range.start);
}

#endif
