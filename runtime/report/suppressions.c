/* A line is KIND:PLACE, which matches any place in a finding, or KIND at PLACE < PLACE..., which
 * matches a function and its callers. A place is FILE or FILE:FUNCTION, and each part is a glob. */
#include "report/suppressions.h"

#include "base/options.h"
#include "heap/intern.h"
#include "heap/records.h"
#include "os/file.h"
#include "report/notices.h"
#include "report/output.h"
#include "report/wording.h"

#include <string.h>

#define AT " at "

enum {
    MOST_PLACES = 16
};

struct place {
    const char *file; /* NULL matches anything, as does a NULL function */
    const char *function;
};

struct suppression {
    const char *kind;
    struct place places[MOST_PLACES];
    size_t place_count;
    bool is_chain; /* of the form with "at" */
    int line;
    bool used;
};

static struct array loaded;
static const char *loaded_name;
static atomic_bool names_callers;

static const char *pattern_from(struct slice text)
{
    text = mdbg_slice_trim(text);
    return mdbg_slice_is(text, "*") ? NULL : mdbg_intern_string(text);
}

/* Each of these returns what is wrong with the text, or NULL. */

static const char *read_place(struct slice text, struct suppression *suppression)
{
    if (suppression->place_count == MOST_PLACES)
        return "a line may name at most 16 places";
    struct place *place = &suppression->places[suppression->place_count++];
    place->file = pattern_from(mdbg_slice_split(&text, ':'));
    place->function = pattern_from(text);
    if (place->function && place->function[0] >= '0' && place->function[0] <= '9')
        return "the part after the file names a function, not a line";
    return NULL;
}

static const char *read_chain(struct slice text, struct suppression *suppression)
{
    const char *mistake = NULL;
    for (bool more = true; more && !mistake;) {
        more = memchr(text.data, '<', text.length);
        struct slice place = mdbg_slice_trim(mdbg_slice_split(&text, '<'));
        mistake = place.length > 0 ? read_place(place, suppression) : "a place is missing beside <";
    }
    return mistake;
}

static const char *read_suppression(struct slice text, struct suppression *suppression)
{
    struct slice rest = text;
    struct slice kind = mdbg_slice_trim(mdbg_slice_split(&rest, ':'));
    const char *at = memmem(kind.data, kind.length, AT, strlen(AT));
    if (at) {
        kind.length = (size_t)(at - kind.data);
        rest = (struct slice){at + strlen(AT), text.length - kind.length - strlen(AT)};
    }
    suppression->is_chain = at;
    suppression->kind = mdbg_intern_string(mdbg_slice_trim(kind));
    if (!suppression->kind || !mdbg_is_known_kind(suppression->kind))
        return "expected KIND:FILE:FUNCTION or KIND at FILE:FUNCTION < CALLERS..., where KIND is * "
               "or what a report gives in brackets, such as leak, heap-overflow or crash";
    return at ? read_chain(rest, suppression) : read_place(rest, suppression);
}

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
    const char *mistake = read_suppression(line, &suppression);
    if (mistake)
        return mistake;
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
    bool any = false;
    for (size_t i = 0; i < loaded.count; i++)
        any |= ((const struct suppression *)loaded.items)[i].place_count > 1;
    names_callers = any;
    return true;
}

bool mdbg_has_suppressions(void)
{
    return loaded.count > 0;
}

bool mdbg_suppressions_need_stacks(void)
{
    return names_callers;
}

static bool matches_place(const struct place *place, const struct location *location)
{
    const char *file = place->file;
    const char *function = place->function;
    return (!file || (location->file && mdbg_glob_matches_path(file, location->file)) ||
            (location->module && mdbg_glob_matches_path(file, location->module))) &&
           (!function || (location->function && mdbg_glob_matches(function, location->function)));
}

/* Looks at the first `calls` calls. The frames that were inlined into one share its offset. */
static bool matches_frame(const struct place *place, const struct frames *stack, size_t calls)
{
    for (size_t i = 0; i < stack->count; i++) {
        if ((i == 0 || stack->items[i].offset != stack->items[i - 1].offset) && calls-- == 0)
            return false;
        if (matches_place(place, &stack->items[i]))
            return true;
    }
    return false;
}

/* A stack that was kept without the stack option must not widen a line: leak:main.c would hide
 * every leak. Nor must the caller's line that such a stack lends to a call in a library. */
static bool matches_note(const struct place *place, const struct note *note)
{
    if (mdbg_options.stack == 0 && note->stack.count > 0 && !note->stack.items[0].file)
        return matches_place(place, &note->stack.items[0]);
    return matches_place(place, &note->location) ||
           matches_frame(place, &note->stack, mdbg_options.stack);
}

/* What is lost through a leak, or where a block was checked, does not excuse it. */
static bool is_involved(const struct note *note)
{
    return strcmp(note->role, "intact") != 0 && strcmp(note->role, "unwritten") != 0 &&
           strcmp(note->role, "found") != 0 && strcmp(note->role, "indirect") != 0;
}

static bool matches_anywhere(const struct place *place, const struct explanation *explanation)
{
    /* A finding at exit is placed at its allocation, and the stack on which old damage came to
     * light has no part in it. */
    const struct finding *finding = explanation->finding;
    bool has_own_place = !finding->at_exit || explanation->note_count == 0;
    if ((has_own_place && matches_place(place, &explanation->location)) ||
        (!found_after_the_fact(finding) && matches_frame(place, &explanation->stack, SIZE_MAX)))
        return true;
    for (size_t i = 0; i < explanation->note_count; i++) {
        const struct note *note = &explanation->notes[i];
        if (is_involved(note) && matches_note(place, note))
            return true;
    }
    return false;
}

/* Each place takes one frame or more, so the depth of a recursion does not matter. */
static bool matches_chain(const struct suppression *chain, const struct location *location,
                          const struct frames *stack)
{
    if (chain->place_count == 1 && matches_place(&chain->places[0], location))
        return true;
    unsigned next_places = 1; /* a bit for each place that the next frame may be */
    for (size_t i = 0; i < stack->count && next_places != 0; i++) {
        unsigned matched = 0;
        for (size_t place = 0; place < chain->place_count; place++) {
            if ((next_places >> place & 1) &&
                matches_place(&chain->places[place], &stack->items[i]))
                matched |= 1U << place;
        }
        next_places = matched | matched << 1;
        if (next_places >> chain->place_count)
            return true;
    }
    return false;
}

/* Stored suppressions know a library call's overflow of any array as one of the heap. */
static bool names_kind(const struct suppression *suppression, const struct explanation *explanation)
{
    const struct finding *finding = explanation->finding;
    bool is_array = finding->fault == FAULT_STACK_ARRAY || finding->fault == FAULT_STATIC_ARRAY;
    return mdbg_glob_matches(suppression->kind, explanation->kind) ||
           (is_array && finding->access.function &&
            mdbg_glob_matches(suppression->kind, "heap-overflow"));
}

static bool matches(const struct suppression *suppression, const struct explanation *explanation)
{
    /* A wildcard that excuses a library's heap errors should not excuse its crashes. */
    bool is_crash = strcmp(explanation->kind, "crash") == 0;
    if (is_crash ? strcmp(suppression->kind, "crash") != 0 : !names_kind(suppression, explanation))
        return false;
    if (!suppression->is_chain)
        return matches_anywhere(&suppression->places[0], explanation);
    const struct finding *finding = explanation->finding;
    bool is_of_block = finding->fault == FAULT_LEAK || found_after_the_fact(finding);
    for (size_t i = 0; i < explanation->note_count && is_of_block; i++) {
        const struct note *note = &explanation->notes[i];
        if (strcmp(note->role, "allocated") == 0)
            return matches_chain(suppression, &note->location, &note->stack);
    }
    return matches_chain(suppression, &explanation->location, &explanation->stack);
}

bool mdbg_is_suppressed(const struct explanation *explanation)
{
    struct suppression *list = (struct suppression *)loaded.items;
    bool suppressed = false;
    for (size_t i = 0; i < loaded.count; i++) {
        if (matches(&list[i], explanation))
            suppressed = list[i].used = true;
    }
    return suppressed;
}

static void say_unused(const struct suppression *suppression)
{
    char buffer[512];
    struct text places = TEXT_IN(buffer);
    for (size_t i = 0; i < suppression->place_count; i++) {
        const struct place *place = &suppression->places[i];
        mdbg_text_add(&places, "%s%s:%s", i > 0 ? " < " : "", place->file ? place->file : "*",
                      place->function ? place->function : "*");
    }
    mdbg_notice("%s:%d: unused suppression: %s%s%s", loaded_name, suppression->line,
                suppression->kind, suppression->is_chain ? AT : ":", places.data);
}

void mdbg_list_unused_suppressions(void)
{
    const struct suppression *list = (const struct suppression *)loaded.items;
    for (size_t i = 0; i < loaded.count; i++) {
        if (!list[i].used)
            say_unused(&list[i]);
    }
}
