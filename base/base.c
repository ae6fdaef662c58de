#include "base/base.h"

#include "base/print.h"

#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *program_name = "memdebug";

static void tell(const char *label, const char *format, va_list arguments)
{
    print_text(stderr, "%s: %s", program_name, label);
    print_text_list(stderr, format, arguments);
    fputc('\n', stderr);
}

#define TELL(label, format)                                                                        \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        tell(label, format, arguments);                                                            \
        va_end(arguments);                                                                         \
    } while (0)

void say(const char *format, ...)
{
    TELL("", format);
}

void warn(const char *format, ...)
{
    TELL("warning: ", format);
}

void complain(const char *format, ...)
{
    TELL("error: ", format);
}

void die(const char *format, ...)
{
    TELL("error: ", format);
    exit(EXIT_MISUSE);
}

static void *require(void *memory)
{
    if (!memory)
        die("out of memory");
    return memory;
}

void *allocate(size_t size)
{
    return require(malloc(size ? size : 1));
}

void *reallocate(void *memory, size_t size)
{
    return require(realloc(memory, size));
}

void *allocate_zeroed(size_t count, size_t element_size)
{
    return require(calloc(count ? count : 1, element_size));
}

void *extend(void *array, size_t count, size_t element_size)
{
    /* The capacity is the next power of two, so it need not be stored. */
    if ((count & (count - 1)) == 0)
        array = reallocate(array, (count ? 2 * count : 1) * element_size);
    memset((char *)array + count * element_size, 0, element_size);
    return array;
}

char *format_string(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return require(length < 0 ? NULL : text);
}

FILE *builder_open(struct builder *builder)
{
    builder->stream = require(open_memstream(&builder->text, &builder->length));
    return builder->stream;
}

char *builder_finish(struct builder *builder)
{
    int failed = ferror(builder->stream);
    failed |= fclose(builder->stream);
    return require(failed ? NULL : builder->text);
}

void sort(void *array, size_t count, size_t element_size, int (*order)(const void *, const void *))
{
    if (count > 0)
        qsort(array, count, element_size, order);
}

long long add_counts(long long a, long long b)
{
    return a > LLONG_MAX - b ? LLONG_MAX : a + b;
}

const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

const char *plural(long long count)
{
    return count == 1 ? "" : "s";
}
