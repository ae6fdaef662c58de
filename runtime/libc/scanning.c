/* The scanf family of <memdebug/checked.h>. Only the result says which conversions happened, so
 * their stores are checked after the call. */
#include "libc/formats.h"

struct conversion {
    size_t position, field_width;
    bool is_suppressed, allocates;
    struct modifier modifier;
    wchar_t letter;
};

/* The format is just past a percent sign. */
static struct conversion read_conversion(struct format *format)
{
    struct conversion conversion = {.position = mdbg_format_position(format)};
    while (is_among(format_peek(format), "*'I"))
        conversion.is_suppressed |= format_take(format) == '*';
    conversion.field_width = mdbg_format_number(format);
    conversion.allocates = format_accept(format, 'm');
    conversion.modifier = mdbg_format_modifier(format);
    conversion.letter = format_take(format);
    if (conversion.letter == '[') {
        format_accept(format, '^');
        format_accept(format, ']');
        while (format_peek(format) != 0 && format_take(format) != ']')
            continue;
    }
    return conversion;
}

static size_t real_size(struct modifier modifier)
{
    if (modifier.is_long_double)
        return sizeof(long double);
    return modifier.is_long ? sizeof(double) : sizeof(float);
}

static size_t character_size(struct conversion conversion)
{
    return conversion.modifier.is_long || is_among(conversion.letter, "SC") ? WIDE : 1;
}

/* Returns SIZE_MAX for a string, and 0 for a conversion that is not known. */
static size_t bytes_stored(struct conversion conversion)
{
    wchar_t letter = conversion.letter;
    if (conversion.allocates || letter == 'p')
        return sizeof(void *);
    if (is_among(letter, "diuxXobn"))
        return conversion.modifier.integer_size;
    if (is_among(letter, "fgeaFGEA"))
        return real_size(conversion.modifier);
    if (is_among(letter, "cC"))
        return (conversion.field_width ? conversion.field_width : 1) * character_size(conversion);
    return is_among(letter, "sS[") ? SIZE_MAX : 0;
}

static void check_store(const struct call *call, struct conversion conversion, const void *to)
{
    size_t bytes = bytes_stored(conversion);
    size_t width = character_size(conversion);
    if (bytes == SIZE_MAX && usable_bytes(to) != SIZE_MAX)
        bytes = (length_within(to, SIZE_MAX, width) + 1) * width;
    check_access(call, to, bytes, ACCESS_WRITE);
}

static const void *argument_at(va_list arguments, size_t position)
{
    const void *argument = NULL;
    va_list rest;
    va_copy(rest, arguments);
    for (; position > 0; position--)
        argument = va_arg(rest, const void *);
    va_end(rest);
    return argument;
}

/* `left` counts the conversions that are known to have been stored. */
static void check_stores(const struct call *call, struct format format, int left, va_list arguments)
{
    size_t taken = 0;
    for (wchar_t character; (character = format_take(&format)) != 0;) {
        if (is_space(character))
            continue;
        struct conversion conversion = {.is_suppressed = true};
        if (character == '%')
            conversion = read_conversion(&format);
        /* After the last, anything but %n may have been what failed. */
        if (left == 0 && conversion.letter != 'n')
            left = -1;
        if (conversion.is_suppressed || conversion.letter == '%')
            continue;
        /* In old glibc modes, %as allocates. */
        if (conversion.letter == 'a' && is_among(format_peek(&format), "sS["))
            return;
        const void *to =
            argument_at(arguments, conversion.position ? conversion.position : ++taken);
        if (bytes_stored(conversion) == 0)
            return;
        if (left >= 0)
            check_store(call, conversion, to);
        mdbg_check_untold_write(call, to, bytes_stored(conversion));
        left -= conversion.letter != 'n';
    }
}

void memdebug_libc_scanned(AT_CALL, int width, const void *format, int result, ...)
{
    va_list arguments;
    va_start(arguments, result);
    check_stores(THE_CALL, (struct format){format, width_of(width)}, result, arguments);
    va_end(arguments);
}

void memdebug_libc_scanned_list(AT_CALL, int width, const void *format, int result,
                                va_list arguments)
{
    check_stores(THE_CALL, (struct format){format, width_of(width)}, result, arguments);
}
