/* Each function uses a value that was never set. A marker with "from" is at its origin. */
/* NOLINTBEGIN */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct record {
    char tag;
    short small;
    int count;
    unsigned flags;
    bool ready;
    double weight;
    struct record *next;
    unsigned open : 1, mode : 3;
};

static volatile int sink;
static int table[4];

static struct record *new_record(void)
{
    static struct record *volatile kept;
    return kept = malloc(sizeof *kept); /* from record */
}

static int count_of(const struct record *record)
{
    return record->count;
}

static void branch_on(long value)
{
    if (value > 0) /* passed */
        sink = 1;
}

static void condition(void)
{
    if (new_record()->count + 1 > 3) /* condition */
        sink = 1;
}

static void passed(void)
{
    struct record copy;
    memcpy(&copy, new_record(), sizeof copy);
    branch_on(count_of(&copy));
}

static void returned(void)
{
    switch (count_of(new_record())) { /* returned */
    case 1:
        sink = 1;
    }
}

static int tag_of(const struct record *record)
{
    return record->tag;
}

static void skip_letters(long tag)
{
    while (tag == 'a') /* narrow */
        tag++;
}

static void narrow(void)
{
    int tag = tag_of(new_record());
    skip_letters(tag);
}

static void flag(void)
{
    if (new_record()->flags & 4) /* flag */
        sink = 1;
}

static void boolean(void)
{
    if (new_record()->ready) /* boolean */
        sink = 1;
}

static void bit_field(void)
{
    struct record *record = new_record();
    if (record->mode == 1) /* bit_field */
        sink = 1;
}

static void large(void)
{
    int *numbers = malloc(1 << 20); /* from large */
    if (numbers[200000])            /* large */
        sink = 1;
    free(numbers);
}

static void compared(void)
{
    char answer[8], *word = answer; /* from compared */
    answer[7] = '\0';
    sink = strcmp(word, "yes"); /* compared */
}

static void real(void)
{
    sink = new_record()->weight < 0.5 ? 1 : 2; /* real */
}

static void pointer(void)
{
    sink = new_record()->next->count; /* pointer */
}

static void grown(void)
{
    int *numbers = calloc(2, sizeof *numbers);
    numbers = realloc(numbers, 4 * sizeof *numbers); /* from grown */
    for (int i = 0; i < 4; i++)
        if (numbers[i]) /* grown */
            sink = 1;
    free(numbers);
}

static void local(void)
{
    register int other = 1, place; /* from local */
    if (sink)
        place = other;
    sink = table[place]; /* local */
}

static void array(void)
{
    short steps[4]; /* from array */
    steps[0] = 1;
    for (int i = 0; i < 2; i++)
        printf("%s %d\n", "step", steps[i]); /* array */
}

static void sum(void)
{
    int total; /* from sum */
    for (int i = 0; i < 4; i++)
        total += table[i]; /* sum */
    sink = total;
}

static void string(void)
{
    char name[8]; /* from string */
    name[0] = '2';
    name[7] = '\0';
    puts(name); /* string */
}

static void bytes(void)
{
    char header[8]; /* from bytes */
    memcpy(header, "abcd", 4);
    sink = (int)write(1, header, sizeof header); /* bytes */
}

static void member(void)
{
    struct record *record = new_record();
    record->tag = record->ready = record->small = record->flags = 0;
    record->weight = 0;
    record->next = NULL;
    fwrite(record, sizeof *record, 1, stdout); /* member */
}

static void send_all(const void *data, size_t size)
{
    sink = (int)write(1, data, size); /* untyped */
}

static void untyped(void)
{
    char packet[100]; /* from untyped */
    strcpy(packet, "hello");
    send_all(packet, sizeof packet);
}

static void among_data(void)
{
    unsigned char *all = malloc(258); /* from among_data */
    for (int i = 0; i < 256; i++)
        all[i] = (unsigned char)i;
    all[257] = 0xcd;
    for (int i = 0; i < 258; i++)
        if (all[i] == 7) /* among_data */
            sink = 1;
    free(all);
}

static void irregular(void)
{
    int *numbers = malloc(2 * sizeof *numbers); /* from irregular */
    numbers[0] = 0;
    for (int i = getpid() % 1000; i >= 0; i--)
        if (numbers[!i]) /* irregular */
            sink = 1;
    free(numbers);
}

static void after_input(void)
{
    if (getchar() == 'y' && new_record()->count) /* after_input */
        sink = 1;
}

static void once(void)
{
    if (unlink("first-time") == 0 && new_record()->count)
        sink = 1;
}

#define RUN(name)                                                                                  \
    if (strcmp(argv[i], #name) == 0)                                                               \
    name()

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        RUN(condition);
        RUN(passed);
        RUN(returned);
        RUN(narrow);
        RUN(flag);
        RUN(boolean);
        RUN(bit_field);
        RUN(large);
        RUN(compared);
        RUN(real);
        RUN(pointer);
        RUN(grown);
        RUN(local);
        RUN(array);
        RUN(sum);
        RUN(string);
        RUN(bytes);
        RUN(member);
        RUN(untyped);
        RUN(among_data);
        RUN(irregular);
        RUN(after_input);
        RUN(once);
    }
    return 0;
}
/* NOLINTEND */
