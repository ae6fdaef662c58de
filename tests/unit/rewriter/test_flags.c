#include "check.h"
#include "flags/command.h"
#include "flags/response.h"
#include "options.h"

static struct command parse(const char *line)
{
    strings words = response_split(buffer_of(line));
    return command_parse(&words, command_compiler_words(&words));
}

static const char *selected(const char *line, unsigned roles)
{
    struct command command = parse(line);
    strings words = command_select(&command, roles);
    return strings_join(&words, " ");
}

static const char *problem_with(const char *line)
{
    strings words = response_split(buffer_of(line));
    struct options options;
    const char *problem = options_parse(&words, &options);
    return problem ? problem : "";
}

TEST(response_files_are_quoted_as_gcc_quotes_them)
{
    strings words = response_split(buffer_of("\xef\xbb\xbf-a 'b c'd\r\n\"e\\\"'\" f\\ g ''\n"));
    assert_string_equal(strings_join(&words, "|"), "-a|b cd|e\"'|f g|");
}

TEST(the_compiler_is_found_behind_launchers)
{
    assert_string_equal(selected("gcc main.cc", 0), "gcc");
    assert_string_equal(selected("ccache distcc /opt/arm-gcc-12 -c a.c", 0),
                        "ccache distcc /opt/arm-gcc-12");
    assert_string_equal(selected("env CC=gcc clang -c a.c", 0), "env CC=gcc clang");
    assert_string_equal(selected("ccache odd a.o -o mycc", 0), "ccache odd");
}

TEST(values_are_not_taken_for_inputs)
{
    assert_string_equal(selected("cc -MT a.c -include b.c -o c.c -D d.c --param e.c -Xlinker f.c "
                                 "-isystem g.c --sysroot h.c -undef -u i.c real.c",
                                 ROLE_INPUTS),
                        "cc real.c");
    assert_string_equal(
        selected("cc --std c11 --entry X -Ttext A -Tdata B -Tbss C -h N -R D -z now "
                 "-e main -rpath E -MJ F --serialize-diagnostics G -J H "
                 "-fnew-alignment 8 -undefined I -Ttext=0 -Rpass=inline real.c",
                 ROLE_INPUTS),
        "cc real.c");
}

TEST(the_language_flag_lasts_until_the_next)
{
    assert_string_equal(selected("cc a.cc -x c b.txt - -xc++ c.c -x none d.c e.o", ROLE_C_SOURCE),
                        "cc b.txt - d.c");
}

TEST(new_standards_get_their_old_names)
{
    struct command command = parse("cc -std=c89 -std=gnu23");
    assert_string_equal(command_standard(&command), "-std=gnu2x");
}

TEST(mistakes_in_options_are_named)
{
    assert_string_equal(problem_with("-j4 --wrapper=x -o out a.c -- -j"), "");
    assert_string_equal(problem_with("--cflags --libs"), "");
    assert_string_equal(problem_with("-i"), "no input files");
    assert_string_equal(problem_with("a.c -o"), "-o needs a value");
    assert_string_equal(problem_with("--wrapper --cc gcc"), "--wrapper needs a value");
    assert_string_equal(problem_with("-i --diff a.c"), "-i and --diff cannot be used together");
    assert_string_equal(problem_with("-j 0 a.c"), "-j needs a positive number, not '0'");
    assert_string_equal(problem_with("a.c --cc gcc"), "'a.c' cannot come before --cc");
    assert_string_equal(problem_with("-Iinc a.c"),
                        "unknown option '-Iinc' (compiler flags go after --)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(response_files_are_quoted_as_gcc_quotes_them),
        cmocka_unit_test(the_compiler_is_found_behind_launchers),
        cmocka_unit_test(values_are_not_taken_for_inputs),
        cmocka_unit_test(the_language_flag_lasts_until_the_next),
        cmocka_unit_test(new_standards_get_their_old_names),
        cmocka_unit_test(mistakes_in_options_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
