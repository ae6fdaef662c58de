#include "../unit.h"
#include "alloc/fast_paths.h"
#include "base/options.h"
#include "check/guards.h"
#include "check/pointers.h"
#include "check/scan.h"
#include "heap/size_class.h"
#include "heap/spans.h"

#include <malloc.h>
#include <memdebug/memdebug.h>
#include <stdlib.h>

TEST(each_size_gets_the_smallest_class_that_fits)
{
    for (size_t bytes = SMALLEST_SLOT; bytes <= LARGEST_SLOT; bytes++) {
        unsigned size_class = size_class_for(bytes);
        assert_true(size_class < CLASS_COUNT);
        assert_true(slot_size_of_class(size_class) >= bytes);
        assert_true(slot_size_of_class(size_class - 1) < bytes);
    }
}

TEST(every_address_of_a_slot_leads_to_its_block)
{
    for (size_t size = 0; size < 40000; size += 1 + (size / 7)) {
        char *block = memdebug_malloc("a.c", 1, size);
        struct slot slot = {0};
        struct slot found = {0};
        if (!live_block_at((uintptr_t)block, &slot))
            abort();
        struct extent extent = extent_of(slot);
        assert_int_equal(length_of(extent.body), size);
        assert_true(length_of(extent.whole) >= SMALLEST_SLOT);
        assert_true(length_of(low_guard_of(extent)) >= 16 &&
                    length_of(high_guard_of(extent)) >= 16);
        for (uintptr_t at = extent.whole.start; at < extent.whole.end; at++) {
            assert_true(slot_at(at, &found) && found.block == slot.block);
            assert_int_equal(room_at(at), range_holds(extent.body, at) ? extent.body.end - at : 0);
        }
        memdebug_free("a.c", 2, block);
    }
}

TEST(every_guard_byte_is_checked)
{
    for (size_t size = 0; size < 3000; size += 1 + (size / 5)) {
        char *block = memdebug_malloc("a.c", 1, size);
        struct slot slot = {0};
        struct finding finding;
        struct plain_block plain;
        if (!live_block_at((uintptr_t)block, &slot))
            abort();
        struct extent extent = extent_of(slot);
        for (uintptr_t at = extent.whole.start; at < extent.whole.end; at++) {
            bool in_guard = !range_holds(extent.body, at);
            *(char *)pointer_to(at) ^= 1;
            struct scan scan = {.engine = ENGINE_SCAN};
            mdbg_scan_range(&scan, extent.whole);
            assert_int_equal(scan.damaged.count, in_guard);
            mdbg_array_free(&scan.damaged);
            assert_int_equal(find_plain_block(slot.span, extent.body.start, &plain),
                             !in_guard && size > 0 && size <= mdbg_layout.largest_fast);
            assert_int_equal(mdbg_describe_damage(slot, &finding), in_guard);
            assert_true(!in_guard || finding.damage.nearest == (ptrdiff_t)(at - extent.body.start));
            *(char *)pointer_to(at) ^= 1;
        }
        memdebug_free("a.c", 2, block);
    }
}

static size_t damaged_blocks_in(struct range range)
{
    struct scan scan = {.engine = ENGINE_SCAN, .will_repeat = true};
    mdbg_scan_range(&scan, range);
    size_t count = scan.damaged.count;
    mdbg_array_free(&scan.damaged);
    return count;
}

static void assert_scans_see_what_they_should(struct span *span)
{
    struct range used = range_from(span->range.start, 40 * span->slot_size);
    assert_int_equal(damaged_blocks_in(used), 0);
    for (uintptr_t at = used.start; at < used.end; at++) {
        struct slot slot = slot_at_index(span, slot_index_at(span, at));
        bool watched = block_state(slot.block) == BLOCK_LIVE
                           ? !range_holds(extent_of(slot).body, at)
                           : block_state(slot.block) == BLOCK_QUARANTINED;
        *(char *)pointer_to(at) ^= 1;
        assert_int_equal(damaged_blocks_in(used), watched);
        *(char *)pointer_to(at) ^= 1;
    }
}

TEST(repeated_scans_miss_no_byte_as_blocks_come_and_go)
{
    enum {
        LEAST = 625 /* of a size class that is still unused */
    };
    char *blocks[40];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = memdebug_malloc("a.c", 1, LEAST + 15 - (i % 16));
    struct span *span = span_at((uintptr_t)blocks[0]);
    assert_scans_see_what_they_should(span);
    assert_true(span->blocks[39].status & BLOCK_SUMMARISED);

    /* No scan comes between, and the slot gets a smaller block. */
    assert_int_equal(memdebug_set_options("quarantine=0"), 0);
    memdebug_free("a.c", 2, blocks[3]);
    assert_ptr_equal(memdebug_malloc("a.c", 1, LEAST), blocks[3]);
    memset(blocks[3], GUARD_BYTE, LEAST);
    assert_int_equal(damaged_blocks_in(span->range), 0);
    blocks[3][LEAST] ^= 1;
    assert_int_equal(damaged_blocks_in(span->range), 1);
    blocks[3][LEAST] ^= 1;

    memdebug_free("a.c", 2, blocks[20]);
    assert_int_equal(memdebug_set_options("quarantine=256k"), 0);
    for (size_t i = 9; i < 32; i++)
        memdebug_free("a.c", 2, i == 20 ? NULL : blocks[i]);
    assert_scans_see_what_they_should(span);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        memdebug_free("a.c", 2, i >= 9 && i < 32 ? NULL : blocks[i]);
}

TEST(addresses_that_differ_only_above_32_bits_are_told_apart)
{
    const size_t sizes[] = {40, 100000, (size_t)3 * MIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        char *block = memdebug_malloc("a.c", 1, sizes[i]);
        uintptr_t twin = (uintptr_t)block - ((uintptr_t)1 << 32);
        struct plain_block plain;
        assert_ptr_equal(likely_span_at(twin), span_at((uintptr_t)block));
        assert_int_equal(room_at(twin), SIZE_MAX);
        assert_false(find_plain_block(likely_span_at(twin), twin, &plain));
        memdebug_free("a.c", 2, block);
    }
}

TEST(a_block_of_over_4_gib_hides_no_other)
{
    const size_t size = (size_t)4100 * MIB;
    char *before = memdebug_malloc("a.c", 1, (size_t)2 * MIB);
    char *vast = memdebug_calloc("a.c", 1, 1, size);
    if (!vast)
        skip();
    char *after = memdebug_malloc("a.c", 1, 20000);
    for (size_t offset = 0; offset < size; offset += UNIT_BYTES)
        assert_int_equal(room_at((uintptr_t)vast + offset), size - offset);
    memdebug_free("a.c", 2, after);
    assert_int_equal(room_at((uintptr_t)after), 0);
    memdebug_free("a.c", 2, vast);
    malloc_trim(0);
    assert_int_equal(room_at((uintptr_t)before), 2 * MIB);
    assert_int_equal(room_at((uintptr_t)before + ((size_t)2 * MIB)), 0);
    memdebug_free("a.c", 2, before);
}

TEST(the_quarantine_keeps_its_order_as_it_slides_and_grows)
{
    struct quarantine queue = {0};
    uintptr_t added = 0;
    for (uintptr_t dropped = 0; dropped < 20000; dropped++) {
        for (int i = dropped % 50 == 0 ? 5 : 1; i > 0; i--)
            assert_true(quarantine_add(&queue, spare_slot(NULL, added++, 48), 48));
        assert_int_equal(spare_start(*queue.oldest), dropped);
        quarantine_drop_oldest(&queue, 48);
        assert_int_equal(queue.bytes, 48 * quarantine_count(&queue));
    }
    assert_true(queue.buffer_end - queue.buffer >= 1600);
    assert_true(queue.buffer_end - queue.buffer <= 3200);
}

TEST(sites_that_share_a_cache_entry_keep_their_lines)
{
    for (int round = 0; round < 600; round++) {
        int line = 1 + (512 * (round / 2 % 3));
        char *block = memdebug_malloc("a.c", line, 8);
        struct slot slot = {0};
        if (!live_block_at((uintptr_t)block, &slot))
            abort();
        memdebug_free("a.c", line + 1, block);
        assert_int_equal(mdbg_site(block_site(slot.block))->key.line, line);
        assert_int_equal(mdbg_site(block_freed_at(slot.block))->key.line, line + 1);
    }
}

TEST(runs_are_filled_and_compared_to_the_byte)
{
    unsigned char bytes[700];
    for (size_t length = RUN_STEP; length < 600; length++) {
        size_t start = 1 + (length % 40);
        struct range run = range_from((uintptr_t)bytes + start, length);
        memset(bytes, 0, sizeof bytes);
        fill_short_run(run, vector_of(7));
        for (size_t i = start - 1; i <= start + length; i++) {
            bool outside = i < start || i == start + length;
            assert_int_equal(bytes[i], outside ? 0 : 7);
            bytes[i] ^= 0x80;
            assert_int_equal(run_is(run, vector_of(7)), outside);
            assert_int_equal(mdbg_all_bytes_are(run, 7), outside);
            assert_int_equal(mdbg_all_bytes_are_portable(run, 7), outside);
            bytes[i] ^= 0x80;
        }
    }
}

TEST(a_site_outlives_the_module_that_named_it)
{
    char name[] = "plugin.c";
    static struct site_cache cache;
    uint32_t first = mdbg_cached_site_of(&cache, name, 7);
    assert_int_equal(mdbg_cached_site_of(&cache, name, 7), first);
    name[0] = 'P';
    assert_string_equal(mdbg_site(mdbg_cached_site_of(&cache, name, 7))->key.file, "Plugin.c");
    assert_string_equal(mdbg_site(first)->key.file, "plugin.c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_size_gets_the_smallest_class_that_fits),
        cmocka_unit_test(repeated_scans_miss_no_byte_as_blocks_come_and_go),
        cmocka_unit_test(every_address_of_a_slot_leads_to_its_block),
        cmocka_unit_test(every_guard_byte_is_checked),
        cmocka_unit_test(addresses_that_differ_only_above_32_bits_are_told_apart),
        cmocka_unit_test(a_block_of_over_4_gib_hides_no_other),
        cmocka_unit_test(the_quarantine_keeps_its_order_as_it_slides_and_grows),
        cmocka_unit_test(sites_that_share_a_cache_entry_keep_their_lines),
        cmocka_unit_test(runs_are_filled_and_compared_to_the_byte),
        cmocka_unit_test(a_site_outlives_the_module_that_named_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
