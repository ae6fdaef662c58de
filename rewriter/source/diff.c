#include "source/diff.h"

#include <string.h>

enum {
    CONTEXT = 3
};

struct line {
    const char *text;
    size_t size;
};

typedef VECTOR(struct line) lines;

struct diff {
    lines before, after;
    size_t added;
    struct buffer patch;
};

static lines split_lines(const struct buffer *text)
{
    lines list = {0};
    for (size_t start = 0; start < text->size;) {
        const char *newline = memchr(text->data + start, '\n', text->size - start);
        size_t end = newline ? (size_t)(newline - text->data) + 1 : text->size;
        PUSH(&list, {text->data + start, end - start});
        start = end;
    }
    return list;
}

static bool differs(const struct diff *diff, size_t index)
{
    const struct line *old = &diff->before.items[index];
    const struct line *new = &diff->after.items[index + diff->added];
    return old->size != new->size || memcmp(old->text, new->text, old->size) != 0;
}

static void add_lines(struct diff *diff, const char *sign, const struct line *line, size_t count)
{
    for (; count; count--, line++) {
        buffer_puts(&diff->patch, sign);
        buffer_add(&diff->patch, line->text, line->size);
        if (line->text[line->size - 1] != '\n')
            buffer_puts(&diff->patch, "\n\\ No newline at end of file\n");
    }
}

static void add_hunk(struct diff *diff, size_t start, size_t end)
{
    size_t added_here = start ? 0 : diff->added;
    buffer_printf(&diff->patch, "@@ -%zu,%zu +%zu,%zu @@\n", start + 1, end - start,
                  start + 1 + diff->added - added_here, end - start + added_here);
    add_lines(diff, "+", diff->after.items, added_here);
    while (start < end) {
        size_t run = 0;
        while (start + run < end && differs(diff, start + run))
            run++;
        add_lines(diff, run ? "-" : " ", &diff->before.items[start], run ? run : 1);
        add_lines(diff, "+", &diff->after.items[start + diff->added], run);
        start += run ? run : 1;
    }
}

/* As git writes them: quoted for unusual bytes, and with a tab after a name that has a space. */
static void add_name(struct diff *diff, const char *mark, const char *name)
{
    const char *quote = strpbrk(name, "\"\\\t\r\n") ? "\"" : "";
    buffer_printf(&diff->patch, "%s %s%s%s%s\n", mark, quote, *quote ? text_escape(name) : name,
                  quote, strchr(name, ' ') ? "\t" : "");
}

struct buffer diff_make(const char *path, const struct buffer *before, const struct buffer *after)
{
    struct diff diff = {.before = split_lines(before), .after = split_lines(after)};
    diff.added = diff.after.count - diff.before.count;
    add_name(&diff, "---", text_format("a/%s", path));
    add_name(&diff, "+++", text_format("b/%s", path));
    size_t start = 0;
    size_t end = 0; /* of the hunk so far; 0 if there is none */
    for (size_t i = 0; i < diff.before.count; i++) {
        if (!differs(&diff, i) && (i > 0 || !diff.added))
            continue;
        if (end && i > end + CONTEXT)
            add_hunk(&diff, start, end);
        if (!end || i > end + CONTEXT)
            start = i > CONTEXT ? i - CONTEXT : 0;
        end = i + 1 + CONTEXT < diff.before.count ? i + 1 + CONTEXT : diff.before.count;
    }
    if (end)
        add_hunk(&diff, start, end);
    return diff.patch;
}
