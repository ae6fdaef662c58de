#include "api/formats.h"

#include "api/access.h"
#include "base/text.h"

struct conversion {
    size_t precision; /* SIZE_MAX if there is none */
    char modifier;    /* the last length letter */
    char letter;
};

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool is_among(char character, const char *set)
{
    while (*set != '\0' && *set != character)
        set++;
    return *set != '\0';
}

/* Reads a width or a precision. A negative one counts as absent. */
static size_t read_amount(const char **format, va_list *arguments)
{
    size_t amount = 0;
    /* "*2$" is a position, at which the caller will give up. */
    if (**format == '*' && !is_digit((*format)[1])) {
        int given = va_arg(*arguments, int);
        ++*format;
        return given < 0 ? SIZE_MAX : (size_t)given;
    }
    for (; is_digit(**format); ++*format)
        amount = (10 * amount) + (size_t)(**format - '0');
    return amount;
}

/* `format` is just past a percent sign. Returns where the conversion's letter is. */
static const char *read_conversion(const char *format, va_list *arguments,
                                   struct conversion *conversion)
{
    *conversion = (struct conversion){.precision = SIZE_MAX};
    while (is_among(*format, "-+ #0'"))
        format++;
    read_amount(&format, arguments);
    if (*format == '.') {
        format++;
        conversion->precision = read_amount(&format, arguments);
    }
    for (; is_among(*format, "hlLqjzt"); format++)
        conversion->modifier = conversion->modifier == 'l' ? 'q' : *format;
    conversion->letter = *format;
    return format;
}

/* False for numbered arguments and for extensions, after which the types are unknown. */
static bool skip_argument(struct conversion conversion, va_list *arguments)
{
    bool is_long = is_among(conversion.modifier, "lLqjzt");
    /* NOLINTBEGIN(bugprone-branch-clone): the types differ. */
    if (is_among(conversion.letter, "diouxX") && is_long)
        (void)va_arg(*arguments, long);
    else if (is_among(conversion.letter, "diouxXc"))
        (void)va_arg(*arguments, int);
    else if (is_among(conversion.letter, "eEfFgGaA") && is_among(conversion.modifier, "Lq"))
        (void)va_arg(*arguments, long double);
    else if (is_among(conversion.letter, "eEfFgGaA"))
        (void)va_arg(*arguments, double);
    else if (is_among(conversion.letter, "spn"))
        (void)va_arg(*arguments, void *);
    else
        return is_among(conversion.letter, "%m");
    /* NOLINTEND(bugprone-branch-clone) */
    return true;
}

static void check_string(const struct call *call, const char *string, size_t most,
                         struct range destination)
{
    if (!string)
        return;
    size_t read = min_size(checked_length(call, string, most, 1) + 1, most);
    check_apart(call, pointer_to(destination.start), destination.end - destination.start, string,
                read);
}

void mdbg_check_format(const struct call *call, const char *format, va_list arguments,
                       struct range destination)
{
    struct conversion conversion;
    va_list rest;
    va_copy(rest, arguments);
    check_string(call, format, SIZE_MAX, destination);
    while ((format = strchr(format, '%')) != NULL) {
        format = read_conversion(format + 1, &rest, &conversion) + 1;
        if (conversion.letter == 's' && conversion.modifier == '\0')
            check_string(call, va_arg(rest, const char *), conversion.precision, destination);
        else if (!skip_argument(conversion, &rest))
            break;
    }
    va_end(rest);
}

int mdbg_format_ahead(char *buffer, const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    int length = mdbg_format(buffer, FORMAT_BUFFER_BYTES, format, copy);
    va_end(copy);
    return length;
}
