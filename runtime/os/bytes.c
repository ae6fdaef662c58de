#include "os/bytes.h"

bool mdbg_all_bytes_are_portable(struct range range, unsigned char byte)
{
    uint64_t pattern = byte * (UINT64_MAX / 255);
    uint64_t differences = 0;
    for (; range.end - range.start >= sizeof pattern; range.start += sizeof pattern) {
        uint64_t word;
        memcpy(&word, pointer_to(range.start), sizeof word);
        differences |= word ^ pattern;
    }
    for (; range.start < range.end; range.start++)
        differences |= *(const unsigned char *)pointer_to(range.start) ^ byte;
    return differences == 0;
}

enum {
    STRIDE = 64
};

/* The compiler splits this into as many vectors as the target needs. */
typedef uint64_t stride __attribute__((vector_size(STRIDE / 2), aligned(1), may_alias));

ALWAYS_INLINE bool long_run_is(struct range range, unsigned char byte)
{
    uint64_t word = byte * (UINT64_MAX / 255);
    stride pattern = {word, word, word, word};
    const stride *last = pointer_to(range.end - STRIDE);
    stride even = last[0] ^ pattern;
    stride odd = last[1] ^ pattern;
    for (const stride *at = pointer_to(range.start); at < last; at += 2) {
        even |= at[0] ^ pattern;
        odd |= at[1] ^ pattern;
    }
    even |= odd;
    return (even[0] | even[1] | even[2] | even[3]) == 0;
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static bool long_run_is_with_avx2(struct range range,
                                                                  unsigned char byte)
{
    return long_run_is(range, byte);
}
#endif

bool mdbg_all_bytes_are(struct range range, unsigned char byte)
{
    if (range.end - range.start < STRIDE)
        return mdbg_all_bytes_are_portable(range, byte);
#ifdef __x86_64__
    /* False until the compiler's own constructor has run, which is harmless. */
    if (__builtin_cpu_supports("avx2"))
        return long_run_is_with_avx2(range, byte);
#endif
    return long_run_is(range, byte);
}
