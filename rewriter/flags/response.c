#include "flags/response.h"

#include "util/files.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

static const char *read_word(const char **cursor)
{
    struct buffer word = {0};
    char quote = 0;
    const char *at = *cursor;
    for (; *at && (quote || !isspace((unsigned char)*at)); at++) {
        if (*at == '\\' && at[1])
            buffer_add(&word, ++at, 1);
        else if (*at == quote)
            quote = 0;
        else if (!quote && (*at == '"' || *at == '\''))
            quote = *at;
        else
            buffer_add(&word, at, 1);
    }
    *cursor = at;
    return buffer_text(&word);
}

strings response_split(const struct buffer *content)
{
    strings words = {0};
    const char *at = buffer_text(content);
    if (text_starts(at, "\xef\xbb\xbf"))
        at += 3;
    while (*(at += strspn(at, " \t\n\v\f\r")))
        PUSH(&words, read_word(&at));
    return words;
}

struct buffer response_join(const strings *words)
{
    struct buffer content = {0};
    EACH (word, words) {
        buffer_puts(&content, "\"");
        for (const char *at = *word; *at; at++) {
            if (*at == '"' || *at == '\\')
                buffer_puts(&content, "\\");
            buffer_add(&content, at, 1);
        }
        buffer_puts(&content, "\"\n");
    }
    return content;
}

struct expansion {
    const char *directory;
    strings *words;
    unsigned files;
};

static const char *expand(struct expansion *expansion, const char *word, unsigned depth)
{
    if (word[0] != '@') {
        PUSH(expansion->words, word);
        return NULL;
    }
    const char *name = word + 1;
    struct buffer content;
    if (!file_read(expansion->directory ? path_absolute(expansion->directory, name) : name,
                   &content)) {
        if (errno == EFBIG)
            return text_format("cannot read response file %s: %s", name, file_error());
        PUSH(expansion->words, word); /* the compiler takes it for a file name */
        return NULL;
    }
    if (depth == RESPONSE_DEPTH_LIMIT)
        return text_format("response file %s is nested more than %d deep; does it name itself?",
                           name, RESPONSE_DEPTH_LIMIT);
    if (++expansion->files > RESPONSE_FILE_LIMIT)
        return text_format("more than %d response files, at %s", RESPONSE_FILE_LIMIT, name);
    if (memchr(content.data, 0, content.size))
        return text_format("response file %s is UTF-16 or binary; save it as UTF-8", name);
    strings inner = response_split(&content);
    EACH (each, &inner) {
        const char *problem = expand(expansion, *each, depth + 1);
        if (problem)
            return problem;
    }
    return NULL;
}

const char *response_expand(const strings *words, const char *directory, strings *expanded)
{
    struct expansion expansion = {directory, expanded, 0};
    EACH (word, words) {
        const char *problem = expand(&expansion, *word, 0);
        if (problem)
            return problem;
    }
    return NULL;
}
