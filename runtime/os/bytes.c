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

ALWAYS_INLINE bool all_bytes_are_inline(struct range range, unsigned char byte)
{
    return long_run_is(range, vector_of(byte));
}

WITH_BEST_VECTORS(bool, all_bytes_are, (struct range range, unsigned char byte), (range, byte))

bool mdbg_all_bytes_are(struct range range, unsigned char byte)
{
    if (length_of(range) < sizeof(wide_vector))
        return mdbg_all_bytes_are_portable(range, byte);
    return all_bytes_are(range, byte);
}
