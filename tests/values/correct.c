/* A correct C89 program that comes as near to using unset values as it can. */
/* NOLINTBEGIN */
#define _DEFAULT_SOURCE
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct padded {
    char tag;
    double weight;
    short small;
    unsigned low : 3, high : 2;
    union {
        char letter;
        int number;
    } either;
};

static unsigned long total;

static struct padded pass(struct padded value)
{
    return value;
}

static int same(int value)
{
    return value;
}

static void send_all(const void *data, size_t size)
{
    fwrite(data, 1, size, stderr);
}

static void copies(void)
{
    struct padded *block = malloc(sizeof *block), local, *none;
    int unset, copy;
    local = pass(*block);
    copy = same(local.small);
    unset = copy;
    block->either.number = unset * 2;
    none = block;
    total += &none->either.number != NULL;
    total += 0 & (local.tag > 0);
    free(block);
}

static void padding(void)
{
    struct padded all[2];
    char bytes[sizeof all];
    int i;
    for (i = 0; i < 2; i++) {
        all[i].tag = i ? '2' : '\xcd';
        all[i].weight = 1;
        all[i].small = 0x32cd;
        all[i].low = 5;
        all[i].high = i;
        all[i].either.letter = 'a';
        if (all[i].low == 5 && all[i].high)
            total++;
    }
    if (!freopen("/dev/null", "w", stderr))
        exit(1);
    fwrite(all, sizeof all[0], 2, stderr);
    send_all(all, sizeof all);

    memcpy(bytes, all, sizeof all);
    fwrite(bytes, 1, sizeof bytes, stderr);
}

/* Under each fill, one of the tags makes a whole word of it. */
static void padding_beside_data(void)
{
    struct {
        unsigned char tag;
        double weight;
    } all[256];
    int i;
    for (i = 0; i < 256; i++) {
        all[i].weight = 1;
        all[i].tag = (unsigned char)i;
    }
    send_all(all, sizeof all);
}

static void data(void)
{
    unsigned long *words = malloc(256 * sizeof *words);
    unsigned char bytes[256];
    int i;
    for (i = 0; i < 256; i++) {
        memset(&words[i], i, sizeof *words);
        bytes[i] = (unsigned char)i;
    }
    for (i = 0; i < 256; i++)
        if (words[bytes[i]] > 7)
            total++;
    fwrite(bytes, 1, sizeof bytes, stdout);
    fwrite(words, sizeof *words, 256, stdout);
    printf("%lx %s\n", words[0xcd], "\xcd\xcd\xcd\xcd");
    free(words);
}

/* Under one fill or the other, the byte is as it was. */
static void single_bits(void)
{
    unsigned *flags = malloc(2 * sizeof *flags);
    int i;
    for (i = 0; i < 2; i++) {
        flags[i] = (flags[i] & ~1U) | i;
        if (flags[i] & 1)
            total++;
    }
    free(flags);
}

static int fill(char *text)
{
    strcpy(text, "set");
    return 3;
}

static int set(int *number)
{
    return *number = 4;
}

static void release(char **text)
{
    total += *text != NULL;
}

static int first_of(int count, ...)
{
    va_list list;
    va_start(list, count);
    if (va_arg(list, int))
        count++;
    va_end(list);
    return count;
}

static void declarations(int count, int rows[][2], int (*function)(int))
{
    static jmp_buf place;
    char text[8], *end = text + fill(text), later[8];
    int number, other = set(&number), (*pointer)(int), varying[count];
    register float real;
    const int fixed = 2;
    enum {
        RED,
        GREEN
    } colour;
    __attribute__((cleanup(release))) char *cleaned;
    volatile int jumped;
    _Bool truth;
    cleaned = end;
    pointer = function;
    real = 1.5;
    colour = GREEN;
    truth = count;
    varying[count - 1] = rows[0][1];
    jumped = 0;
    if (setjmp(place) == 0 && !jumped++)
        longjmp(place, 1);
    switch (colour) {
        int skipped;
    case GREEN:
        skipped = (*pointer)(fixed);
        if (skipped && truth && real > 1 && varying[count - 1] && number == other)
            goto inside;
    default: {
        char passed_over[4];
    inside:
        passed_over[0] = text[0];
        printf("%c %s %d %.*s\n", passed_over[0], text, first_of(1, 1), 2, text);
    }
    }
    fflush(stdout);
    total += write(1, later, fill(later));
    total += write(1, (char *)4096, 8) < 0;
}

/* Its data differs from run to run. */
static void random_bytes(void)
{
    unsigned char bytes[256];
    unsigned words[128];
    int i;
    if (getentropy(bytes, sizeof bytes) != 0)
        exit(1);
    for (i = 0; i < 128; i++)
        memset(&words[i], bytes[i], sizeof *words);
    for (i = 0; i < 256; i++)
        if (bytes[i] == 1 || words[i / 2] == 2)
            total++;
}

int main(int argc, char **argv)
{
    int rows[1][2] = {{1, 2}};
    (void)argv;
    if (argc > 1) {
        random_bytes();
        return 0;
    }
    copies();
    padding();
    padding_beside_data();
    data();
    single_bits();
    declarations(argc + 1, rows, same);
    printf("%lu\n", total);
    return 0;
}
/* NOLINTEND */
