#include "libc/formats.h"

#include "base/text.h"

enum {
    MOST_POSITIONS = 32,
    LONGEST_CHARACTER = 6 /* in bytes, in any locale */
};

enum type {
    TYPE_UNKNOWN,
    TYPE_NONE,
    TYPE_INT,
    TYPE_WORD, /* a long or a pointer */
    TYPE_DOUBLE,
    TYPE_LONG_DOUBLE
};

/* An argument that a conversion takes. Position 0 is the next one. */
struct use {
    enum type type;
    size_t position;
};

struct conversion {
    struct use width, given_precision, value;
    size_t precision; /* SIZE_MAX if there is none */
    struct modifier modifier;
    wchar_t letter;
};

struct arguments {
    va_list rest;
    size_t numbered_count; /* 0 unless the format numbers them */
    uintptr_t numbered[MOST_POSITIONS];
};

size_t mdbg_format_number(struct format *format)
{
    size_t number = 0;
    while (is_digit(format_peek(format)))
        number = (10 * number) + (size_t)(format_take(format) - '0');
    return number;
}

size_t mdbg_format_position(struct format *format)
{
    struct format ahead = *format;
    size_t position = mdbg_format_number(&ahead);
    if (position == 0 || !format_accept(&ahead, '$'))
        return 0;
    *format = ahead;
    return position;
}

struct modifier mdbg_format_modifier(struct format *format)
{
    switch (format_peek(format)) {
    case 'h':
        format_take(format);
        return (struct modifier){format_accept(format, 'h') ? 1 : sizeof(short), false, false};
    case 'l':
        format_take(format);
        if (!format_accept(format, 'l'))
            return (struct modifier){sizeof(long), true, false};
        return (struct modifier){sizeof(long long), false, true};
    case 'L':
    case 'q':
        format_take(format);
        return (struct modifier){sizeof(long long), false, true};
    case 'j':
    case 'z':
    case 'Z':
    case 't':
        format_take(format);
        return (struct modifier){sizeof(size_t), false, false};
    default:
        return (struct modifier){sizeof(int), false, false};
    }
}

/* Not %b and %B, to which programs gave meanings of their own before C23. */
static enum type type_of(wchar_t letter, struct modifier modifier)
{
    /* clang-format off */
    static const unsigned char types[128] = {
        ['%'] = TYPE_NONE, ['m'] = TYPE_NONE,
        ['s'] = TYPE_WORD, ['S'] = TYPE_WORD, ['p'] = TYPE_WORD, ['n'] = TYPE_WORD,
        ['d'] = TYPE_INT, ['i'] = TYPE_INT, ['u'] = TYPE_INT, ['o'] = TYPE_INT,
        ['x'] = TYPE_INT, ['X'] = TYPE_INT, ['c'] = TYPE_INT, ['C'] = TYPE_INT,
        ['a'] = TYPE_DOUBLE, ['e'] = TYPE_DOUBLE, ['f'] = TYPE_DOUBLE, ['g'] = TYPE_DOUBLE,
        ['A'] = TYPE_DOUBLE, ['E'] = TYPE_DOUBLE, ['F'] = TYPE_DOUBLE, ['G'] = TYPE_DOUBLE};
    /* clang-format on */
    enum type type = (size_t)letter < sizeof types ? types[letter] : TYPE_UNKNOWN;
    if (type == TYPE_INT && modifier.integer_size > sizeof(int))
        return TYPE_WORD;
    return type == TYPE_DOUBLE && modifier.is_long_double ? TYPE_LONG_DOUBLE : type;
}

/* A width or a precision that an argument gives. */
static struct use read_star(struct format *format)
{
    return format_accept(format, '*') ? (struct use){TYPE_INT, mdbg_format_position(format)}
                                      : (struct use){TYPE_NONE, 0};
}

/* Returns false at the end of the format. */
ALWAYS_INLINE bool next_conversion(struct format *format, struct conversion *conversion)
{
    const char *sign = format->width == 1 ? strchr(format->at, '%')
                                          : (const void *)wcschr((const void *)format->at, '%');
    if (!sign)
        return false;
    format->at = sign + format->width;
    *conversion = (struct conversion){
        .width.type = TYPE_NONE, .given_precision.type = TYPE_NONE, .precision = SIZE_MAX};
    if (format_peek(format) < 'a') {
        conversion->value.position = mdbg_format_position(format);
        while (is_among(format_peek(format), "-+ #0'I"))
            format_take(format);
        conversion->width = read_star(format);
        mdbg_format_number(format);
        if (format_accept(format, '.')) {
            conversion->given_precision = read_star(format);
            conversion->precision = mdbg_format_number(format);
        }
    }
    conversion->modifier = mdbg_format_modifier(format);
    conversion->letter = format_take(format);
    conversion->value.type = type_of(conversion->letter, conversion->modifier);
    return true;
}

static uintptr_t next_argument(struct arguments *arguments, enum type type)
{
    /* NOLINTBEGIN(bugprone-branch-clone,clang-analyzer-valist.Uninitialized): types differ. */
    if (type == TYPE_INT)
        return (uintptr_t)va_arg(arguments->rest, int);
    if (type == TYPE_WORD)
        return va_arg(arguments->rest, uintptr_t);
    if (type == TYPE_DOUBLE)
        (void)va_arg(arguments->rest, double);
    else
        (void)va_arg(arguments->rest, long double);
    /* NOLINTEND(bugprone-branch-clone,clang-analyzer-valist.Uninitialized) */
    return 0;
}

/* Takes the numbered arguments, up to the first whose type the format does not give. */
static void take_numbered(struct format format, struct arguments *arguments)
{
    unsigned char types[MOST_POSITIONS + 1] = {TYPE_UNKNOWN};
    struct conversion conversion;
    while (next_conversion(&format, &conversion) && conversion.value.type != TYPE_UNKNOWN) {
        const struct use uses[] = {conversion.width, conversion.given_precision, conversion.value};
        for (size_t i = 0; i < 3; i++)
            if (uses[i].type != TYPE_NONE && uses[i].position - 1 < MOST_POSITIONS)
                types[uses[i].position - 1] = (unsigned char)uses[i].type;
    }
    size_t count = 0;
    for (; types[count] != TYPE_UNKNOWN; count++)
        arguments->numbered[count] = next_argument(arguments, types[count]);
    arguments->numbered_count = count;
}

/* Returns false if the argument cannot be found. */
ALWAYS_INLINE bool fetch(struct arguments *arguments, struct use use, uintptr_t *value)
{
    if (use.type == TYPE_NONE)
        return true;
    if (use.type == TYPE_UNKNOWN || use.position > arguments->numbered_count ||
        (use.position == 0 && arguments->numbered_count > 0))
        return false;
    *value =
        use.position ? arguments->numbered[use.position - 1] : next_argument(arguments, use.type);
    return true;
}

static void check_text(const struct call *call, const char *string, size_t most,
                       const char *destination)
{
    if (!string)
        return;
    /* Of the destination, only the first byte is sure to be written. */
    if ((uintptr_t)string > (uintptr_t)destination)
        check_string(call, string, most, 1);
    else
        check_apart(call, destination, 1, string,
                    min_size(checked_length(call, string, most, 1) + 1, most));
}

/* Wide text for narrow output, where a precision counts the bytes that come out. */
static void check_narrowed(const struct call *call, const wchar_t *string, size_t most)
{
    size_t room = usable_bytes(string);
    if (ends_within(string, room, most, WIDE))
        return;
    for (size_t i = 0, bytes = 0; bytes < most; i++) {
        if (i == room / WIDE)
            mdbg_raise_overrun(call, string, i, WIDE);
        if (i == room / WIDE || string[i] == 0)
            return;
        bytes += string[i] > 0 && string[i] < 0x80 ? 1 : LONGEST_CHARACTER;
    }
}

static void check_argument(const struct call *call, size_t width,
                           const struct conversion *conversion, const void *pointer,
                           const void *destination)
{
    bool is_wide =
        conversion->letter == 'S' || (conversion->letter == 's' && conversion->modifier.is_long);
    if (conversion->letter == 'n')
        check_access(call, pointer, conversion->modifier.integer_size, ACCESS_WRITE);
    else if (is_wide && width == 1)
        check_narrowed(call, pointer, conversion->precision);
    else if (is_wide)
        check_string(call, pointer, conversion->precision, WIDE);
    else if (conversion->letter == 's')
        check_text(call, pointer, conversion->precision, destination);
}

static void check_conversions(const struct call *call, struct format format,
                              struct arguments *arguments, const void *destination)
{
    const struct format whole = format;
    struct conversion conversion;
    for (bool is_first = true; next_conversion(&format, &conversion);) {
        uintptr_t value = 0;
        uintptr_t precision = conversion.precision;
        if (is_first && conversion.value.position > 0)
            take_numbered(whole, arguments);
        is_first &= conversion.value.type == TYPE_NONE && conversion.value.position == 0;
        if (!fetch(arguments, conversion.width, &value) ||
            !fetch(arguments, conversion.given_precision, &precision) ||
            !fetch(arguments, conversion.value, &value))
            return;
        /* A negative precision counts as absent. */
        conversion.precision = (intptr_t)precision < 0 ? SIZE_MAX : precision;
        if (conversion.value.type == TYPE_WORD)
            check_argument(call, format.width, &conversion, pointer_to(value), destination);
    }
}

void mdbg_check_format(const struct call *call, size_t width, const void *text, va_list arguments,
                       const void *destination)
{
    struct arguments taken;
    if (!text)
        return;
    if (width == 1)
        check_text(call, text, SIZE_MAX, destination);
    else
        check_string(call, text, SIZE_MAX, WIDE);
    taken.numbered_count = 0;
    va_copy(taken.rest, arguments);
    check_conversions(call, (struct format){text, width}, &taken, destination);
    va_end(taken.rest);
}

bool mdbg_format_is_risky(const char *text)
{
    struct format format = {text, 1};
    struct conversion conversion;
    while (text && next_conversion(&format, &conversion))
        if (conversion.letter == 'n' || conversion.value.type == TYPE_UNKNOWN ||
            conversion.value.position || conversion.width.position ||
            conversion.given_precision.position)
            return true;
    return false;
}

int mdbg_format_ahead(char *buffer, const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    int length = mdbg_format(buffer, FORMAT_BUFFER_BYTES, format, copy);
    va_end(copy);
    return length;
}
