#include "base/print.h"

#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define ASSERT_PRINTS(expected, print, ...)                                                        \
    do {                                                                                           \
        struct builder builder;                                                                    \
        print(builder_open(&builder), __VA_ARGS__);                                                \
        char *text = builder_finish(&builder);                                                     \
        assert_string_equal(text, expected);                                                       \
        free(text);                                                                                \
    } while (0)

static void valid_text_is_unchanged(void **state)
{
    (void)state;
    const char *sample = "a\t<\xc3\xa9\xe6\x97\xa5\xf0\x9f\x99\x82%d";
    ASSERT_PRINTS(sample, print_text, "%s", sample);
}

static void invalid_utf8_is_spelt_out(void **state)
{
    (void)state;
    ASSERT_PRINTS("\\xc0\\xaf", print_text, "%s", "\xc0\xaf");                   /* overlong */
    ASSERT_PRINTS("\\xed\\xa0\\x80", print_text, "%s", "\xed\xa0\x80");          /* surrogate */
    ASSERT_PRINTS("\\xf4\\x90\\x80\\x80", print_text, "%s", "\xf4\x90\x80\x80"); /* too high */
    ASSERT_PRINTS("\\xe6\\x97", print_text, "%s", "\xe6\x97");                   /* cut short */
}

static void only_arguments_are_escaped(void **state)
{
    (void)state;
    ASSERT_PRINTS("<b>&#60;&#38;\\x0a</b>\n", print_xml, "<b>%s</b>\n", "<&\n");
}

static void numbers_are_as_in_printf(void **state)
{
    (void)state;
    ASSERT_PRINTS("   -7 8 9 0.5%", print_text, "%5lld %zu %d %.1f%%", -7LL, (size_t)8, 9, 0.5);
}

static void shell_words_are_quoted_when_they_need_it(void **state)
{
    (void)state;
    ASSERT_PRINTS("fail_site=a.c:3", print_shell_word, "fail_site=a.c:3");
    ASSERT_PRINTS("''", print_shell_word, "");
    ASSERT_PRINTS("'it'\\''s $x'", print_shell_word, "it's $x");
    ASSERT_PRINTS("$'a\\012\\047\\351'", print_shell_word, "a\n'\xe9");
}

static void only_bytes_that_the_format_escapes_are_restored(void **state)
{
    (void)state;
    char *bytes = restore_bytes("caf\\xe9\\x41\\x00\\xe");
    assert_string_equal(bytes, "caf\xe9\\x41\\x00\\xe");
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(valid_text_is_unchanged),
        cmocka_unit_test(invalid_utf8_is_spelt_out),
        cmocka_unit_test(only_arguments_are_escaped),
        cmocka_unit_test(numbers_are_as_in_printf),
        cmocka_unit_test(shell_words_are_quoted_when_they_need_it),
        cmocka_unit_test(only_bytes_that_the_format_escapes_are_restored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
