#include "../unit.h"
#include "core/functions.h"

#include <string.h>

static void assert_reach(const char *names, enum reach expected)
{
    for (char *rest = text_format("%s", names); rest;) {
        const char *name = strsep(&rest, " ");
        const struct behaviour *row = behaviour_named(name);
        if ((row ? row->reach : REACH_ANYWHERE) != expected)
            fail_msg("%s has another reach", name);
    }
}

TEST(what_programs_call_between_allocations_is_not_unchecked_code)
{
    assert_reach("floor powf fmodl __builtin_isnan __builtin_huge_valf __builtin_expect frexp "
                 "__ctype_b_loc __errno_location strtod localeconv clock_gettime epoll_wait read "
                 "write _longjmp pthread_mutex_lock pthread_cond_wait __builtin_memcpy "
                 "__builtin___snprintf_chk",
                 REACH_CHECKED);
    assert_reach("_setjmp __sigsetjmp", REACH_FIRST_OPERAND);
}

TEST(a_call_that_may_run_or_write_anything_says_so)
{
    assert_reach("qsort bsearch pthread_once strtok setvbuf dlopen raise ioctl fcntl syscall mmap "
                 "expect readf __builtin_add_overflow",
                 REACH_ANYWHERE);
}

TEST(a_write_through_a_stream_names_the_stream)
{
    assert_reach("fprintf __fprintf_chk fputs fwrite getc fflush", REACH_STREAM);
    assert_reach("printf puts putchar", REACH_STDOUT);
    assert_int_equal(behaviour_stream(behaviour_named("fprintf")), 0);
    assert_int_equal(behaviour_stream(behaviour_named("fwrite")), 3);
    assert_int_equal(behaviour_stream(behaviour_named("puts")), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_programs_call_between_allocations_is_not_unchecked_code),
        cmocka_unit_test(a_call_that_may_run_or_write_anything_says_so),
        cmocka_unit_test(a_write_through_a_stream_names_the_stream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
