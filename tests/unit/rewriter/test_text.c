#include "check.h"
#include "launcher/outline.h"
#include "util/files.h"

static const char *spelt_tokens(const char *text)
{
    struct tokens tokens = tokens_read(buffer_of(text));
    strings spellings = {0};
    EACH (token, &tokens.list)
        PUSH(&spellings, token_text(&tokens, token));
    return strings_join(&spellings, "|");
}

static const char *candidates(const char *text)
{
    struct outline outline = outline_read(buffer_of(text), &(strings){0});
    strings names = {0};
    EACH (definition, &outline.definitions)
        if (definition->candidate)
            PUSH(&names, definition->name->text);
    return strings_join(&names, " ");
}

TEST(comments_and_literals_hide_their_insides)
{
    assert_string_equal(spelt_tokens("a/*(*/'\\''// x\\\n y\n\"(\\\"\" 1'000 R\"z()\")z\" b"),
                        "a|'\\''|\"(\\\"\"|1'000|R\"z()\")z\"|b|");
    assert_string_equal(spelt_tokens("#error don't\nx"), "#|error|don|'t|x|");
}

TEST(a_call_is_read_across_line_markers)
{
    struct tokens tokens = tokens_read(buffer_of("(read)(f(1, 2), s\n# 3 \"a.c\" 3\n->b, n) + 1"));
    struct call_text call;
    assert_false(call_text_read(&tokens, &tokens.list.items[1], 0, &call));
    assert_true(call_text_read(&tokens, &tokens.list.items[1], 1, &call));
    assert_int_equal(call.argument_ends.count, 3);
    assert_string_equal(call_text_destination(&tokens, &call, function_named("read")), "s ->b");
}

TEST(only_functions_that_may_change_are_candidates)
{
    assert_string_equal(candidates("struct __attribute__((packed)) { int (*free)(int); } s;"
                                   "int x[] = {sizeof malloc(1)}; int plain(void) { return 1; }"
                                   "static inline void unused(void *p) { free(p); }"
                                   "void *outer(int n) { return get(n); }"
                                   "char *get(n) int n; { return malloc(n); }"
                                   "void *(named)(void) { outer(1); }"),
                        "outer get named");
    assert_string_equal(candidates("# 1 \"/usr/include/stdio.h\" 1 3 4\nint a() { getdelim(); }\n"
                                   "# 1 \"/usr/include/stb.h\" 1 3 4\nint b() { free(0); }"),
                        "b");
}

TEST(names_are_escaped_for_c_and_for_the_shell)
{
    assert_string_equal(text_escape("\303\2511\"?\?/"), "\\303\\2511\\\"?\\?/");
    strings words = {0};
    STRINGS_ADD(&words, "-I/a", "it's", "");
    assert_string_equal(strings_shell_line(&words), "-I/a 'it'\\''s' ''");
}

TEST(paths)
{
    assert_string_equal(path_absolute("/a/b", "../../../c/./d//"), "/c/d");
    assert_string_equal(path_relative("/a/bc/d", "/a/b"), "../bc/d");
    assert_string_equal(path_relative("/a", "/"), "a");
    assert_string_equal(path_common("/a/b", "/a/bc"), "/a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(comments_and_literals_hide_their_insides),
        cmocka_unit_test(a_call_is_read_across_line_markers),
        cmocka_unit_test(only_functions_that_may_change_are_candidates),
        cmocka_unit_test(names_are_escaped_for_c_and_for_the_shell),
        cmocka_unit_test(paths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
