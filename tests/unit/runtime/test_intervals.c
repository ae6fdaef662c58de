#include "../unit.h"
#include "base/intervals.h"

#include <stdlib.h>

enum {
    FEW = 300,
    MANY = 1000000
};

static size_t random_below(size_t limit)
{
    static unsigned seed = 1;
    return (size_t)rand_r(&seed) % limit;
}

static bool count_one(struct interval *interval, void *count)
{
    (void)interval;
    ++*(size_t *)count;
    return false;
}

TEST(searches_agree_with_a_list)
{
    static struct interval items[FEW];
    static bool listed[FEW];
    struct interval *root = NULL;
    for (int step = 0; step < 20000; step++) {
        size_t at = random_below(FEW);
        if (listed[at]) {
            mdbg_intervals_remove(&root, &items[at]);
        } else {
            items[at].range = range_from(random_below(2000), random_below(40));
            mdbg_intervals_add(&root, &items[at]);
        }
        listed[at] = !listed[at];
        struct range query = range_from(random_below(2000), random_below(60));
        uintptr_t lowest = UINTPTR_MAX;
        size_t expected = 0;
        size_t found = 0;
        for (size_t i = 0; i < FEW; i++) {
            struct range range =
                range_from(items[i].range.start, max_size(length_of(items[i].range), 1));
            if (listed[i] && length_of(range_overlap(range, query)) > 0) {
                expected++;
                lowest = min_size(lowest, range.start);
            }
        }
        mdbg_intervals_find(root, query, count_one, &found);
        const struct interval *first = mdbg_intervals_find(root, query, NULL, NULL);
        assert_int_equal(found, expected);
        assert_int_equal(first ? first->range.start : UINTPTR_MAX, lowest);
    }
}

static size_t depth_of(const struct interval *root)
{
    return root ? 1 + max_size(depth_of(root->children[0]), depth_of(root->children[1])) : 0;
}

/* Rising addresses, as pools give them, are the worst case for a plain tree. */
TEST(a_million_in_order_stay_shallow)
{
    static struct interval items[MANY];
    struct interval *root = NULL;
    for (size_t i = 0; i < MANY; i++) {
        items[i].range = range_from(32 * i, 24);
        mdbg_intervals_add(&root, &items[i]);
    }
    assert_true(depth_of(root) <= 80);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(searches_agree_with_a_list),
                                       cmocka_unit_test(a_million_in_order_stay_shallow)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
