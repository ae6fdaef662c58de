/* A library that trades blocks with its user. It is built both plain and instrumented. */
#include <stdlib.h>
#include <string.h>

static _Thread_local char *cache;
static char *volatile owned_until_unload;

char *library_make(size_t size)
{
    char *block = malloc(size); /* allocated */
    memset(block, 'l', size);
    return block;
}

char *library_grow(char *block, size_t size)
{
    block = realloc(block, size);
    block[size - 1] = 'g';
    return block;
}

void library_free(char *block)
{
    free(block); /* freed */
}

void library_keep(char *block)
{
    cache = library_make(30);
    owned_until_unload = block;
}

void library_leak(void)
{
    static char *volatile latest;
    for (int i = 0; i < 4; i++)
        latest = malloc(111); /* leaked */
    free(latest);
}

__attribute__((destructor)) static void unload(void)
{
    free(owned_until_unload);
    free(cache);
}
