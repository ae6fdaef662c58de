#include "../unit.h"
#include "api/quick.h"
#include "base/options.h"
#include "check/guards.h"
#include "check/pointers.h"
#include "check/scan.h"
#include "heap/size_class.h"
#include "heap/spans.h"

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
                             !in_guard && size > 0 && size <= mdbg_layout.largest_quick);
            assert_int_equal(mdbg_describe_damage(slot, &finding), in_guard);
            assert_true(!in_guard || finding.damage.nearest == (ptrdiff_t)(at - extent.body.start));
            *(char *)pointer_to(at) ^= 1;
        }
        memdebug_free("a.c", 2, block);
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
    uint32_t first = mdbg_site_of(name, 7);
    assert_int_equal(mdbg_site_of(name, 7), first);
    name[0] = 'P';
    assert_string_equal(mdbg_site(mdbg_site_of(name, 7))->key.file, "Plugin.c");
    assert_string_equal(mdbg_site(first)->key.file, "plugin.c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_size_gets_the_smallest_class_that_fits),
        cmocka_unit_test(every_address_of_a_slot_leads_to_its_block),
        cmocka_unit_test(every_guard_byte_is_checked),
        cmocka_unit_test(runs_are_filled_and_compared_to_the_byte),
        cmocka_unit_test(a_site_outlives_the_module_that_named_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
