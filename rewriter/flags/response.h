/* Response files (@FILE), as GCC and Clang read them. */
#ifndef REWRITER_FLAGS_RESPONSE_H
#define REWRITER_FLAGS_RESPONSE_H

#include "util/text.h"

enum {
    RESPONSE_DEPTH_LIMIT = 32,
    RESPONSE_FILE_LIMIT = 2000
};

strings response_split(const struct buffer *content);
struct buffer response_join(const strings *words);

/* Appends the words to `expanded`, with each readable @FILE replaced by its words. Names are
 * relative to `directory`, or to the current one if that is NULL. Returns NULL or what is wrong. */
const char *response_expand(const strings *words, const char *directory, strings *expanded);

#endif
