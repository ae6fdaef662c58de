#include "../unit.h"
#include "base/options.h"

static char buffer[256];

TEST(any_bytes_become_text)
{
    /* NOLINTNEXTLINE(misc-misleading-bidirectional) */
    const char *bytes = "\xc3\xa9\x1b\xe9\"\xed\xa0\x80\xe2\x80\xae";
    struct text text = TEXT_IN(buffer);
    mdbg_text_add_printable(&text, mdbg_slice(bytes));
    assert_string_equal(buffer, "\xc3\xa9\\x1b\\xe9\"\\xed\\xa0\\x80\\xe2\\x80\\xae");
    text = TEXT_IN(buffer);
    mdbg_text_add_json(&text, "\x1b\xe9\"\\");
    assert_string_equal(buffer, "\"\\u001b\\\\xe9\\\"\\\\\"");
}

TEST(a_full_buffer_stays_terminated)
{
    struct text text = mdbg_text_in(buffer, 4);
    mdbg_text_add(&text, "%d", 12);
    mdbg_text_add_slice(&text, mdbg_slice("345"));
    mdbg_text_add(&text, "6");
    assert_string_equal(buffer, "123");
    assert_true(mdbg_text_full(&text));
}

TEST(globs_match_whole_names_and_tails_of_paths)
{
    assert_true(mdbg_glob_matches("a*b?c", "axbbyc"));
    assert_false(mdbg_glob_matches("a*b", "abc"));
    assert_true(mdbg_glob_matches_path("lib/*.c", "/src/lib/a.c"));
    assert_false(mdbg_glob_matches_path("b/*.c", "/src/lib/a.c"));
}

static enum option_outcome parse(const char *list, enum option_source source)
{
    struct text problem = TEXT_IN(buffer);
    return mdbg_options_parse(list, source, &problem);
}

TEST(options_take_either_separator_and_keep_line_numbers)
{
    assert_int_equal(
        parse("fail_site=a.c:12:quarantine=2m, tag='x:y,z':leaks=0", OPTIONS_FROM_CALL),
        OPTIONS_SET);
    assert_string_equal(mdbg_options.fail_site, "a.c:12");
    assert_string_equal(mdbg_options.tag, "x:y,z");
    assert_int_equal(mdbg_options.quarantine, 2 * MIB);
    assert_int_equal(mdbg_options.leaks, LEAKS_OFF);
    mdbg_options_reset();
}

TEST(a_bad_list_sets_nothing)
{
    assert_int_equal(parse("stack=3:quarantine=99999999999999999999", OPTIONS_FROM_CALL),
                     OPTIONS_BAD);
    assert_int_equal(mdbg_options.stack, 0);
}

TEST(the_environment_yields_to_calls_only)
{
    parse("stack=1", OPTIONS_FROM_ENVIRONMENT);
    parse("stack=2", OPTIONS_BUILT_IN);
    assert_int_equal(mdbg_options.stack, 1);
    parse("stack=3", OPTIONS_FROM_CALL);
    assert_int_equal(mdbg_options.stack, 3);
    mdbg_options_reset();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_bytes_become_text),
        cmocka_unit_test(a_full_buffer_stays_terminated),
        cmocka_unit_test(globs_match_whole_names_and_tails_of_paths),
        cmocka_unit_test(options_take_either_separator_and_keep_line_numbers),
        cmocka_unit_test(a_bad_list_sets_nothing),
        cmocka_unit_test(the_environment_yields_to_calls_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
