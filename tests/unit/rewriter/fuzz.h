/* Each libFuzzer target defines check_input, which aborts when a property does not hold. */
#ifndef TESTS_UNIT_REWRITER_FUZZ_H
#define TESTS_UNIT_REWRITER_FUZZ_H

#include "util/text.h"

#include <stdint.h>
#include <stdlib.h>

static void check_input(struct buffer *input);

static void require(bool property)
{
    if (!property)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* With no room to spare, so that the sanitizer sees any read past the final zero. */
    struct buffer input = {text_copy((const char *)data, size), size, size + 1};
    check_input(&input);
    memory_release();
    return 0;
}

#endif
