/* Checking one block's guards, or a freed block's fill. */
#ifndef MDBG_CHECK_GUARDS_H
#define MDBG_CHECK_GUARDS_H

#include "check/finding.h"
#include "heap/layout.h"

ALWAYS_INLINE bool narrow_guards_intact(struct extent extent, vector pattern)
{
    return three_vectors_are(extent.whole.start, extent.body.end, extent.whole.end - VECTOR_BYTES,
                             pattern);
}

typedef bool byte_test(struct range range, unsigned char byte);

/* Whether the bytes of a block that lie in `within` are as the runtime left them. */
bool mdbg_block_intact_within(struct slot slot, struct range within, byte_test *all_bytes_are);
bool mdbg_block_intact(struct slot slot);

struct block_info mdbg_block_info(struct slot slot);

/* Describes damage to `checked`, whose bytes should be `expected`, or all `byte` if that is NULL.
 */
bool mdbg_measure_damage(struct extent extent, struct range checked, const unsigned char *expected,
                         unsigned char byte, struct damage *damage);

/* Describes a block's own damage, even if it has been reported. Returns false if it has none. */
bool mdbg_describe_damage(struct slot slot, struct finding *finding);

/* Describes damage that has not been reported yet, and marks it as reported. A write that ran
 * through several blocks is charged, once, to the block that it came from.
 * The caller holds all the heap's locks. */
bool mdbg_diagnose_damage(struct slot slot, struct finding *finding);

#endif
