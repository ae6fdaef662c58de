/* Correct calls in awkward shapes. The output must be that of the plain build. With an argument,
 * the call on that line is given a freed string. */
/* NOLINTBEGIN(clang-analyzer-core.StackAddressEscape,clang-analyzer-unix.StdCLibraryFunctions) */
#define _GNU_SOURCE
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

struct label {
    char text[24];
    unsigned small : 3;
    unsigned long wide : 40;
};

static int spoilt_line, counter;
static const char *remembered;

#define TEXT text_for(__LINE__)

static char *text_for(int line)
{
    static char *volatile text;
    text = strdup("text");
    if (line == spoilt_line)
        free(text);
    return text;
}

static int next(void)
{
    return ++counter;
}

static FILE *stream(void)
{
    printf("stream %d\n", next());
    return stdout;
}

static const char *remember(const char *text)
{
    return remembered = text;
}

static struct label label_of(int number)
{
    struct label label = {"", 5, 1UL << 39};
    snprintf(label.text, sizeof label.text, "label %d", number);
    return label;
}

/* Takes over stack space that the compiler thinks is free. */
#define SCRIBBLE()                                                                                 \
    do {                                                                                           \
        volatile char junk[64];                                                                    \
        for (size_t i = 0; i < sizeof junk; i++)                                                   \
            junk[i] = 'x';                                                                         \
    } while (0)

#define COUNT_CALLS()                                                                              \
    ({                                                                                             \
        static int calls;                                                                          \
        ++calls;                                                                                   \
    })

static void order(void)
{
    printf("%d %d %s %d\n", next(), counter, TEXT, next());        /* checked */
    fprintf(stream(), "%s %d %g %Lg\n", TEXT, next(), 1.5F, 2.5L); /* checked */
    printf("%d %d %s\n", next(), next(), remember((char[]){"last"}));
    errno = ERANGE;
    printf("%s %m\n", TEXT); /* checked */
}

static void lifetimes(void)
{
    char *end = NULL;
    printf("%s %s %g\n", remember((char[64]){"literal"}), TEXT, 1.5); /* checked */
    const char *found = strstr((char[64]){"a text here"}, TEXT);      /* checked */
    long number = strtol((char[64]){"12 rest"}, &end, 10);
    SCRIBBLE();
    printf("%s, %s, %ld%s\n", remembered, found, number, end);
    printf("%s %s %s\n", label_of(1).text, label_of(2).text, TEXT); /* checked */
    puts(strchr(label_of(3).text, ' '));
    fflush(stdout);
    printf("%zd\n", writev(1, (struct iovec[]){{TEXT, 4}, {"\n", 1}}, 2)); /* checked */
    printf("%d\n", sscanf((char[]){"7"}, "%c", end) + !strcmp(TEXT, ""));  /* checked */
}

static void blocks_that_take_no_variables(void)
{
    __label__ done;
    puts(remember((char[]){"after a label"}));
    goto done;
done:
    switch (counter) {
    default:
        printf("%s %s\n", (char[]){"in a switch"}, TEXT); /* checked */
    }
}

static void print_list(const char *format, ...)
{
    va_list list;
    va_start(list, format);
    vfprintf(stream(), format, list);
    va_end(list);
}

static void operands(int count, const char words[])
{
    const struct label label = label_of(count);
    char rows[count][count];
    char (*row)[count] = rows;
    struct sockaddr address = {0};
    printf("%d %lu %s %s\n", label.small, (unsigned long)label.wide, words, TEXT); /* checked */
    printf("%d %d %s\n", label.small, next(), label.text);
    printf("%d %s\n", COUNT_CALLS(), TEXT);                    /* checked */
    printf("%.0s%s\n", (char *)memset(row++, 0, count), TEXT); /* checked */
    printf("%d\n", (int)(*row - *rows));
    (puts)(TEXT);                                      /* checked */
    printf("%d\n", __builtin_strcmp(TEXT, words) > 0); /* checked */
    printf("%d\n", connect(-1, &address, count));
    printf("%s" /* checked */
           "%d\n",
           text_for(__LINE__ - 2), count);
    print_list("%s\n", words);
}

/* The calls stop short of the block's last page, and so must their checks. */
static void protected_page(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *block = aligned_alloc(page, 2 * page);
    char *text = memcpy(block + page - 3, "12,", 3);
    strcpy(block, "first");
    mprotect(block + page, page, PROT_NONE);
    printf("%s %d %d\n", block, strcmp(block, TEXT) < 0, strchr(block, 'z') == NULL);
    printf("%ld %d\n", strtol(text, NULL, 10), (int)(strchr(text, ',') - text));
    mprotect(block + page, page, PROT_READ | PROT_WRITE);
    free(block);
}

int main(int argc, char **argv)
{
    spoilt_line = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
    order();
    lifetimes();
    blocks_that_take_no_variables();
    operands(argc + 2, "a word");
    protected_page();
    return 0;
}
/* NOLINTEND(clang-analyzer-core.StackAddressEscape,clang-analyzer-unix.StdCLibraryFunctions) */
