/* cmocka, and a way to write inputs as literals. */
#ifndef TESTS_UNIT_REWRITER_CHECK_H
#define TESTS_UNIT_REWRITER_CHECK_H

#include "../unit.h"
#include "util/text.h"

static struct buffer *buffer_of(const char *text)
{
    struct buffer *buffer = memory_new(sizeof *buffer);
    buffer_puts(buffer, text);
    return buffer;
}

#endif
