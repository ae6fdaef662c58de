/* Each line is KIND, KIND:FILE or KIND:FILE:FUNCTION, with a glob for each part. */
#include "report/suppressions.h"

#include "heap/intern.h"
#include "heap/records.h"
#include "os/file.h"
#include "report/output.h"
#include "report/wording.h"

#include <string.h>

struct suppression {
    const char *kind;
    const char *file; /* NULL matches anything, as does a NULL function */
    const char *function;
    int line;
    bool used;
};

static struct array loaded;
static const char *loaded_name;

static const char *pattern_from(struct slice text)
{
    text = mdbg_slice_trim(text);
    return mdbg_slice_is(text, "*") ? NULL : mdbg_intern_string(text);
}

/* Returns what is wrong with the line, or NULL. */
static const char *read_line(struct slice line, int number, struct array *list)
{
    if (memchr(line.data, '\0', line.length))
        return "it holds a zero byte; save the file as UTF-8, not UTF-16";
    if (number == 1)
        line = mdbg_slice_past_byte_order_mark(line);
    if (memchr(line.data, '\r', line.length - (line.length > 0)))
        return "it holds a carriage return; end lines with LF or CRLF";
    const char *comment = memmem(line.data, line.length, " #", 2);
    line =
        mdbg_slice_trim(comment ? (struct slice){line.data, (size_t)(comment - line.data)} : line);
    if (line.length == 0 || line.data[0] == '#')
        return NULL;
    struct suppression suppression = {.line = number};
    suppression.kind = mdbg_intern_string(mdbg_slice_trim(mdbg_slice_split(&line, ':')));
    suppression.file = pattern_from(mdbg_slice_split(&line, ':'));
    suppression.function = pattern_from(line);
    if (!suppression.kind || !mdbg_is_known_kind(suppression.kind))
        return "expected KIND:FILE:FUNCTION, where KIND is heap-overflow, heap-underflow, "
               "use-after-free, double-free, invalid-free, overlap, leak, pool-misuse or *";
    if (suppression.function && suppression.function[0] >= '0' && suppression.function[0] <= '9')
        return "the third part names a function, not a line";
    struct suppression *added = mdbg_array_push(list, sizeof *added);
    if (!added)
        return "out of memory";
    *added = suppression;
    return NULL;
}

static bool read_file(const char *name, struct array *list, struct text *problem)
{
    static char buffer[2 * PATH_CAPACITY];
    struct line_reader reader;
    struct slice line;
    const char *mistake = NULL;
    int number = 0;
    mdbg_lines_start(&reader, mdbg_open_named(name, OPEN_READ), buffer, sizeof buffer);
    while (!mistake && mdbg_lines_next(&reader, &line)) {
        mistake = read_line(line, ++number, list);
        if (!mistake && reader.cut && line.data[0] != '#')
            mistake = "the line is too long";
    }
    mdbg_lines_close(&reader);
    if (mistake)
        mdbg_text_add(problem, "%s:%d: bad suppression: %s", name, number, mistake);
    else if (reader.error != 0)
        mdbg_text_add(problem, "cannot read the suppressions in '%s': %s", name,
                      mdbg_error_text(reader.error));
    return !mistake && reader.error == 0;
}

bool mdbg_suppressions_load(const char *name, struct text *problem)
{
    struct array list = {0};
    name = mdbg_intern_string(mdbg_slice(name));
    if (name == loaded_name)
        return true;
    if (name && !read_file(name, &list, problem)) {
        mdbg_array_free(&list);
        return false;
    }
    mdbg_array_free(&loaded);
    loaded = list;
    loaded_name = name;
    return true;
}

bool mdbg_has_suppressions(void)
{
    return loaded.count > 0;
}

static bool matches_place(const struct suppression *suppression, const struct location *place)
{
    const char *file = suppression->file;
    const char *function = suppression->function;
    return (!file || (place->file && mdbg_glob_matches_path(file, place->file)) ||
            (place->module && mdbg_glob_matches_path(file, place->module))) &&
           (!function || (place->function && mdbg_glob_matches(function, place->function)));
}

static bool matches_stack(const struct suppression *suppression, const struct frames *stack)
{
    for (size_t i = 0; i < stack->count; i++) {
        if (matches_place(suppression, &stack->items[i]))
            return true;
    }
    return false;
}

static bool matches(const struct suppression *suppression, const struct story *story)
{
    if (!mdbg_glob_matches(suppression->kind, story->kind))
        return false;
    /* The stack on which old damage came to light has no part in it. */
    if (matches_place(suppression, &story->location) ||
        (!found_after_the_fact(story->finding) && matches_stack(suppression, &story->stack)))
        return true;
    for (const struct note *note = story->notes; note < story->notes + story->note_count; note++) {
        bool involved = strcmp(note->role, "intact") != 0 && strcmp(note->role, "found") != 0;
        if (involved && (matches_place(suppression, &note->location) ||
                         matches_stack(suppression, &note->stack)))
            return true;
    }
    return false;
}

bool mdbg_is_suppressed(const struct story *story)
{
    struct suppression *list = (struct suppression *)loaded.items;
    bool suppressed = false;
    for (size_t i = 0; i < loaded.count; i++) {
        if (matches(&list[i], story))
            suppressed = list[i].used = true;
    }
    return suppressed;
}

void mdbg_list_unused_suppressions(void)
{
    const struct suppression *list = (const struct suppression *)loaded.items;
    for (const struct suppression *each = list; each < list + loaded.count; each++) {
        if (!each->used)
            mdbg_notice("%s:%d: unused suppression: %s:%s:%s", loaded_name, each->line, each->kind,
                        each->file ? each->file : "*", each->function ? each->function : "*");
    }
}
