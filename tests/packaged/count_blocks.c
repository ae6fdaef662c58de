/* Linked into a plain build with --wrap, this counts the blocks that the program never frees. */
#include <stdio.h>
#include <stdlib.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
char *__real_strdup(const char *text);
void __real_free(void *block);

static long unfreed;

void *__wrap_malloc(size_t size)
{
    unfreed++;
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    unfreed++;
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    unfreed += block == NULL;
    return __real_realloc(block, size);
}

char *__wrap_strdup(const char *text)
{
    unfreed++;
    return __real_strdup(text);
}

void __wrap_free(void *block)
{
    unfreed -= block != NULL;
    __real_free(block);
}

__attribute__((destructor)) static void print_count(void)
{
    fprintf(stderr, "%ld\n", unfreed);
}
