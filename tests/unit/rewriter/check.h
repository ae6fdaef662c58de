/* cmocka, and a way to write inputs as literals. */
#ifndef TESTS_UNIT_REWRITER_CHECK_H
#define TESTS_UNIT_REWRITER_CHECK_H

#include "util/text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

static struct buffer *buffer_of(const char *text)
{
    struct buffer *buffer = memory_new(sizeof *buffer);
    buffer_puts(buffer, text);
    return buffer;
}

#endif
