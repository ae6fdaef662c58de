/* The checks of <memdebug/checked.h> for calls that stop reading at a match or a difference. Their
 * text needs no terminator if they stop in time. No check takes much longer than its call, however
 * long the text is. */
#include "libc/checks.h"

enum {
    STRETCH = 256 /* how far one search for a terminator goes */
};

/* The characters that may be read. */
struct text_view {
    const void *start;
    size_t count, width;
};

void mdbg_raise_overrun(const struct call *call, const void *text, size_t count, size_t width)
{
    mdbg_raise_access(*call, (struct access){.address = (uintptr_t)text,
                                             .length = (count + 1) * width,
                                             .kind = ACCESS_READ,
                                             .at_least = true});
}

/* Past the end comes a terminator, so that every loop stops there. */
static wchar_t peek(struct text_view text, size_t index)
{
    return index < text.count ? character_at(text.start, index, text.width) : 0;
}

static void check_stop(const struct call *call, struct text_view text, size_t stop)
{
    if (stop >= text.count)
        mdbg_raise_overrun(call, text.start, text.count, text.width);
}

/* The index of the character in [from, end), or else `end`. */
ALWAYS_INLINE size_t find(struct text_view text, size_t from, size_t end, wchar_t character)
{
    const char *start = (const char *)text.start + (from * text.width);
    const char *found = text.width == 1
                            ? memchr(start, character, end - from)
                            : (const void *)wmemchr((const void *)start, character, end - from);
    return found ? from + characters_in((size_t)(found - start), text.width) : end;
}

ALWAYS_INLINE size_t stretch_end(struct text_view text, size_t from)
{
    size_t bytes = rest_of_page((const char *)text.start + (from * text.width));
    size_t count = characters_in(bytes + text.width - 1, text.width);
    return min_size(text.count, from + min_size(count, STRETCH));
}

ALWAYS_INLINE bool ends_soon(const void *string, size_t room, size_t most, size_t width)
{
    if (ends_within(string, room, most, width))
        return true;
    struct text_view text = {string, characters_in(room, width), width};
    size_t end = stretch_end(text, 0);
    return find(text, 0, end, 0) < end;
}

/* Returns false if the string plainly ends within its room. */
ALWAYS_INLINE bool view(const void *string, int width, struct text_view *text)
{
    size_t room = usable_bytes(string);
    *text = (struct text_view){string, characters_in(room, width_of(width)), width_of(width)};
    return !ends_soon(string, room, SIZE_MAX, text->width);
}

/* The index of the next such character or terminator, or else the count. */
static size_t find_or_end(struct text_view text, size_t from, wchar_t character)
{
    for (size_t end; from < text.count; from = end) {
        end = stretch_end(text, from);
        size_t stop = find(text, from, find(text, from, end, character), 0);
        if (stop < end)
            return stop;
    }
    return text.count;
}

/* Other letters are taken to differ, which can only end a comparison early. */
static wchar_t folded(wchar_t character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

ALWAYS_INLINE void check_comparison(const struct call *call, const void *first, const void *second,
                                    size_t most, size_t width, bool folds)
{
    size_t first_room = usable_bytes(first);
    size_t second_room = usable_bytes(second);
    if (ends_soon(first, first_room, most, width) && ends_soon(second, second_room, most, width))
        return;
    size_t count = characters_in(min_size(first_room, second_room), width);
    for (size_t i = 0; i < count; i++) {
        wchar_t one = character_at(first, i, width);
        wchar_t other = character_at(second, i, width);
        if (one == 0 || (folds ? folded(one) != folded(other) : one != other))
            return;
    }
    mdbg_raise_overrun(&SPELLED_OUT(*call), first_room <= second_room ? first : second, count,
                       width);
}

void memdebug_libc_compares_strings(AT_CALL, int width, const void *first, const void *second,
                                    size_t most)
{
    if (LIKELY(width == 1))
        check_comparison(THE_CALL, first, second, most, 1, false);
    else
        check_comparison(THE_CALL, first, second, most, WIDE, false);
}

void memdebug_libc_compares_folded(AT_CALL, int width, const void *first, const void *second,
                                   size_t most)
{
    check_comparison(THE_CALL, first, second, most, width_of(width), true);
}

void memdebug_libc_finds(AT_CALL, int width, const void *start, size_t count, int character)
{
    size_t room = usable_bytes(start);
    struct text_view text = {start, characters_in(room, width_of(width)), width_of(width)};
    if (UNLIKELY(count > text.count) && room != SIZE_MAX)
        check_stop(THE_CALL, text, find(text, 0, text.count, character));
}

void memdebug_libc_finds_bytes(AT_CALL, const void *start, size_t size, const void *sought,
                               size_t sought_size)
{
    const struct call *call = THE_CALL;
    size_t room = usable_bytes(start);
    if (sought_size == 0 || sought_size > size || !is_readable(call, sought, sought_size) ||
        size <= room)
        return;
    for (size_t at = 0; at + sought_size <= room; at++)
        if (memcmp((const char *)start + at, sought, sought_size) == 0)
            return;
    mdbg_raise_overrun(call, start, room, 1);
}

void memdebug_libc_finds_character(AT_CALL, int width, const void *string, int character)
{
    struct text_view text;
    if (view(string, width, &text))
        check_stop(THE_CALL, text, find_or_end(text, 0, character));
}

static bool starts_at(struct text_view text, size_t at, const void *sought, bool folds)
{
    for (size_t i = 0;; i++) {
        wchar_t wanted = character_at(sought, i, text.width);
        wchar_t found = peek(text, at + i);
        if (wanted == 0 || (folds ? folded(wanted) != folded(found) : wanted != found))
            return wanted == 0;
    }
}

void memdebug_libc_finds_string(AT_CALL, int width, const void *string, const void *sought,
                                int folds)
{
    const struct call *call = THE_CALL;
    struct text_view text;
    check_string(call, sought, SIZE_MAX, width_of(width));
    if (!view(string, width, &text) || character_at(sought, 0, text.width) == 0)
        return;
    for (size_t at = 0;; at++) {
        at = folds ? at : find_or_end(text, at, character_at(sought, 0, text.width));
        if (peek(text, at) == 0 || starts_at(text, at, sought, folds)) {
            check_stop(call, text, at);
            return;
        }
    }
}

/* Returns where the run of characters that are in the set, or that are not, ends. */
static size_t skip(struct text_view text, size_t at, const void *set, bool members)
{
    for (wchar_t character; (character = peek(text, at)) != 0; at++) {
        size_t i = 0;
        while (character_at(set, i, text.width) != 0 &&
               character_at(set, i, text.width) != character)
            i++;
        if ((character_at(set, i, text.width) != 0) != members)
            break;
    }
    return at;
}

void memdebug_libc_spans(AT_CALL, int width, const void *string, const void *set, int members)
{
    const struct call *call = THE_CALL;
    struct text_view text;
    check_string(call, set, SIZE_MAX, width_of(width));
    if (view(string, width, &text))
        check_stop(call, text, skip(text, 0, set, members));
}

void memdebug_libc_splits(AT_CALL, int width, const void *separators, const void *string,
                          void *rest, int skips)
{
    const struct call *call = THE_CALL;
    struct text_view text;
    check_string(call, separators, SIZE_MAX, width_of(width));
    check_access(call, rest, sizeof string, ACCESS_WRITE);
    if (!string && rest)
        string = *(const void **)rest;
    if (string && view(string, width, &text))
        check_stop(call, text,
                   skip(text, skips ? skip(text, 0, separators, true) : 0, separators, false));
}

static size_t skip_sign(struct text_view text, size_t at)
{
    return at + is_among(peek(text, at), "+-");
}

static size_t number_start(struct text_view text)
{
    size_t at = 0;
    while (is_space(peek(text, at)))
        at++;
    return skip_sign(text, at);
}

static size_t skip_digits(struct text_view text, size_t at, int base)
{
    for (;; at++) {
        int character = (int)folded(peek(text, at));
        if (is_digit((wchar_t)character) ? character >= '0' + base
                                         : character < 'a' || character >= 'a' + base - 10)
            return at;
    }
}

void memdebug_libc_integer(AT_CALL, int width, const void *string, int base)
{
    struct text_view text;
    if (base < 0 || base == 1 || base > 36 || !view(string, width, &text))
        return;
    size_t at = number_start(text);
    bool has_zero = peek(text, at) == '0';
    if ((base == 0 || base == 16) && has_zero && folded(peek(text, at + 1)) == 'x')
        at = skip_digits(text, at + 2, 16);
    else if (base == 0)
        at = skip_digits(text, at, has_zero ? 8 : 10);
    else
        at = skip_digits(text, at, base);
    check_stop(THE_CALL, text, at);
}

/* Follows decimal numbers only. */
void memdebug_libc_real(AT_CALL, int width, const void *string)
{
    struct text_view text;
    if (!view(string, width, &text))
        return;
    size_t start = number_start(text);
    size_t at = skip_digits(text, start, 10);
    bool has_point = peek(text, at) == '.';
    if (has_point)
        at = skip_digits(text, at + 1, 10);
    if (at > start + has_point && folded(peek(text, at)) == 'e')
        at = skip_digits(text, skip_sign(text, at + 1), 10);
    check_stop(THE_CALL, text, at);
}
