/* The same scheme as indexes.c, for accesses through pointers and by the C library. Each report
 * needs a line of its own. */
/* NOLINTBEGIN(clang-analyzer-*,bugprone-*,clang-diagnostic-fortify-source): the faults are
 * deliberate */
#include <alloca.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct option {
    const char *name;
    int value;
};

int exported[3] = {1, 2, 3}, after_it = 4;
char tentative[7];
static const short constants[] = {1, 2, 3};
static const char *const words[] = {"one", "two"};
static const wchar_t letters[] = L"ab";
static struct option options[2] = {{"a", 1}};
static _Alignas(64) char aligned[5];
extern char later[];

static int over;
static unsigned total;

static const void *hide(const void *pointer)
{
    const void *volatile hidden = pointer;
    return hidden;
}

#define READ(array, last) (total += !((const char *)hide(array))[(last) + over])
#define WRITE(array, last) (((char *)hide(array))[(last) + over] = 0)

static void statics(void)
{
    static char inner[9] = "inner";
    READ(exported, 11);     /* static: at offset 12, past the end of the 12-byte array exported */
    WRITE(tentative, 6);    /* static: 7-byte array tentative */
    READ(constants, 5);     /* static: 6-byte array constants */
    READ(words, 15);        /* static: 16-byte array words */
    READ(letters, 11);      /* static: 12-byte array letters */
    READ(options, 31);      /* static: 32-byte array options */
    READ(aligned, 4);       /* static: 5-byte array aligned */
    READ(inner, -2 * over); /* static: offset -1, before the start of the 9-byte */
    total += !later[3 + over];                /* static: 4-byte array later */
    memset((void *)hide(inner), 0, 9 + over); /* static: memset writes 10 bytes, past the end */
    total += (uintptr_t)hide(aligned) % 64;
}

char later[4] = "abc";

static void locals(int length)
{
    char text[] = "abcde", plain = 'x', zeros[40] = {0}, large[3000];
    const int numbers[3] = {1, 2, length};
    _Alignas(32) short wide[3] = {0};
    char copy[sizeof text] = {0};
    char varying[length];
    char names[][3] = {"a", "bc"};
    double rows[length][2];
    _Static_assert(sizeof text == 6 && sizeof copy == 6, "sizes are still constants");
    total += plain + text[4] + numbers[2] + zeros[39] + (int)(*(&text + 1) - text);
    total += ((uintptr_t)hide(wide) % 32) + ((uintptr_t)hide(zeros) % 16);
    READ(text, 5);          /* stack: at offset 6, past the end of the 6-byte array text */
    READ(zeros, -2 * over); /* stack: before the start of the 40-byte array zeros */
    READ(numbers, 11);      /* stack: 12-byte array numbers */
    READ(wide, 5);          /* stack: 6-byte array wide */
    READ(names, 5);         /* stack: 6-byte array names */
    WRITE(large, 2999);     /* stack: 3000-byte array large */
    WRITE(varying, 4);      /* stack: 5-byte array varying */
    WRITE(rows, 79);        /* stack: 80-byte array rows */
    memset((char *)hide(large) + 1500, 1, 1500 + over); /* stack: at offset 1500, past the end */
    strcpy(copy, over ? "sixsix" : "five5");            /* stack: 6-byte array copy */
    if (over)
        memset(&wide, 0, 8); /* stack: 6-byte array wide */
    text[5] = (char)over;
    total += strlen(hide(text)); /* stack: strlen reads at least 7 bytes */
    for (int i = 0; i < 3; i++) {
        char again[2] = {(char)i, 1};
        READ(again, 1); /* stack: 2-byte array again */
    }
    if (length > 0) {
        char unshared[2000] = "";
        READ(unshared, 1999); /* stack: 2000-byte array unshared */
    }
}

static void on_the_fly(int length)
{
    char *first = alloca(length);
    char *second = memset(alloca(length + 2), 0, 1);
    WRITE(first, 4);  /* stack: 5-byte result of alloca */
    WRITE(second, 6); /* stack: 7-byte result of alloca */
}

static void member(void)
{
    struct {
        char name[4];
        int rest;
    } record;
    strcpy(record.name, over ? "four" : "two"); /* stack: array member name */
    total += record.name[0];
}

int main(int count, char **arguments)
{
    over = arguments[1][0] - '0';
    statics();
    locals(count + 3);
    on_the_fly(count + 3);
    member();
    printf("%u\n", total);
    return 0;
}
/* NOLINTEND(clang-analyzer-*,bugprone-*,clang-diagnostic-fortify-source) */
