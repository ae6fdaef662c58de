/* Out-of-memory paths, good and bad. Each argument names one to run. */
#include <memdebug/memdebug.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void recovers(void)
{
    free(malloc(8)); /* recovers */
}

static void exits(void)
{
    char *block = malloc(8); /* exits */
    if (!block)
        exit(3);
    free(block);
}

static void aborts(void)
{
    char *block = malloc(8); /* aborts */
    if (!block)
        abort(); /* abort */
    free(block);
}

static void crashes(void)
{
    char *volatile block = malloc(8); /* unchecked */
    block[0] = 1;                     /* crash */
    free(block);
}

static void leaks(void)
{
    char *first = malloc(24); /* leaked */
    if (!first)
        return;
    char *second = malloc(8); /* leaks */
    if (!second)
        return;
    free(second);
    free(first);
}

static void corrupts(void)
{
    char *first = malloc(8);
    char *second = malloc(8); /* corrupts */
    if (!second)
        free(first);
    free(first); /* second free */
    free(second);
}

static void hangs(void)
{
    char *block = malloc(8); /* hangs */
    while (!block)
        pause(); /* waits */
    free(block);
}

static void retries(void)
{
    char *volatile block = malloc(8); /* first try */
    if (!block)
        block = malloc(8);
    block[0] = 1; /* trusts the retry */
    free(block);
}

static void *wrapper(size_t size)
{
    return malloc(size);
}

static void wraps(void)
{
    free(wrapper(1)); /* first caller */
    free(wrapper(2)); /* second caller */
}

static void loops(void)
{
    for (int i = 0; i < 3; i++)
        recovers();
}

static void marks(void)
{
    memdebug_faults_begin();
    free(malloc(8)); /* in the region */
    memdebug_faults_end();
}

static void uses_libc(void)
{
    FILE *stream = fopen("/dev/null", "r");
    if (!stream)
        abort();
    fclose(stream);
}

static void always_leaks(void)
{
    for (int i = 0; i < 3; i++)
        if (!malloc(40)) /* always leaked */
            return;
}

static void always_overruns(void)
{
    char *volatile block = malloc(8);
    if (block)
        block[8] = 1;
    free(block); /* always overrun */
}

static void overruns(void)
{
    char *volatile block = malloc(8);
    if (!block)
        return;
    char *spare = malloc(8); /* overruns */
    if (!spare)
        block[8] = 1; /* stray write */
    free(spare);
    free(block); /* finds the overrun */
}

static void regrows(void)
{
    char *block = malloc(8); /* lost by realloc */
    if (block)
        block = realloc(block, 4096); /* regrows */ // NOLINT(bugprone-suspicious-realloc-usage)
    free(block);
}

static void vanishes(void)
{
    _exit(0);
}

static void copies_input(void)
{
    FILE *copy = fopen("inputs", "a");
    if (!copy)
        exit(1);
    long sum = 0;
    for (int byte; (byte = getchar()) != EOF;)
        sum += byte;
    fprintf(copy, "%ld\n", sum);
    fclose(copy);
}

#define PATH(name) {#name, name}

static const struct {
    const char *name;
    void (*run)(void);
} PATHS[] = {PATH(recovers),     PATH(exits),           PATH(aborts),   PATH(crashes),
             PATH(leaks),        PATH(corrupts),        PATH(hangs),    PATH(retries),
             PATH(wraps),        PATH(loops),           PATH(marks),    PATH(uses_libc),
             PATH(always_leaks), PATH(always_overruns), PATH(overruns), PATH(regrows),
             PATH(vanishes),     PATH(copies_input)};

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        for (size_t j = 0; j < sizeof PATHS / sizeof *PATHS; j++)
            if (strcmp(argv[i], PATHS[j].name) == 0)
                PATHS[j].run();
    return 0;
}
