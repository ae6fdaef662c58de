/* Invented findings, so that nothing has to crash. */
#include "../unit.h"
#include "report/wording.h"

static const char *worded(void (*word)(const struct finding *, struct text *),
                          struct finding finding)
{
    static char buffer[256];
    struct text text = TEXT_IN(buffer);
    word(&finding, &text);
    return buffer;
}

TEST(damage_to_the_far_end_is_a_lower_bound)
{
    struct finding finding = {
        .fault = FAULT_HIGH_GUARD, .block.size = 80, .damage = {.count = 16, .open_ended = true}};
    assert_string_equal(
        worded(mdbg_word_headline, finding),
        "high guard failed: at least 16 bytes overwritten past the end of an 80-byte block");
}

TEST(offsets_count_from_the_start_of_the_block)
{
    struct finding finding = {
        .fault = FAULT_BEFORE_START,
        .block = {.address = 1000, .size = 1800},
        .access = {.function = "memset", .address = 997, .length = 1, .kind = ACCESS_WRITE}};
    assert_string_equal(worded(mdbg_word_headline, finding),
                        "memset writes 1 byte at offset -3, before the start of a 1800-byte block");
}

TEST(advice_needs_evidence)
{
    struct finding finding = {
        .fault = FAULT_HIGH_GUARD, .block.size = 4, .damage = {.count = 1, .nearest = 4}};
    assert_string_not_equal(worded(mdbg_word_advice, finding), "");
    finding.damage.bytes[4] = 'x';
    assert_string_equal(worded(mdbg_word_advice, finding), "");
}

TEST(every_fault_has_a_kind)
{
    for (enum fault fault = FAULT_NONE + 1; fault <= FAULT_CRASH; fault++)
        assert_non_null(mdbg_kind_of(&(struct finding){.fault = fault}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damage_to_the_far_end_is_a_lower_bound),
        cmocka_unit_test(offsets_count_from_the_start_of_the_block),
        cmocka_unit_test(advice_needs_evidence),
        cmocka_unit_test(every_fault_has_a_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
