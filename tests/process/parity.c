/* Prints how the malloc family treats awkward requests. The output must be the plain build's. */
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SHOW(call, alignment) (errno = 0, show(#call, call, alignment))

/* Volatile, so that the compiler cannot answer for the library. */
static volatile size_t zero = 0, most = SIZE_MAX, half = SIZE_MAX / 2 + 1, vast = (size_t)1 << 60;

static void show(const char *call, void *volatile block, size_t alignment)
{
    if (block)
        printf("%s: %s\n", call, (uintptr_t)block % alignment ? "misaligned" : "aligned");
    else
        printf("%s: NULL, errno %d\n", call, errno);
    free(block);
}

static void sizes(void)
{
    SHOW(malloc(zero), 16);
    SHOW(malloc(most), 16);
    SHOW(malloc(most - 15), 16);
    SHOW(malloc(half - 1), 16);
    SHOW(malloc(vast), 16);
    SHOW(calloc(zero, most), 16);
    SHOW(calloc(half, 2), 16);
    SHOW(calloc(most, most), 16);
    SHOW(realloc(NULL, zero), 16);
    SHOW(realloc(malloc(8), zero), 16);
    SHOW(reallocarray(NULL, half, 2), 16);
    SHOW(strndup("short", most), 1);
    for (size_t size = 1; size < 3000000; size += 1 + size / 2)
        SHOW(malloc(size), 16);
}

static void alignments(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    for (size_t alignment = 1; alignment <= 1 << 22; alignment *= 4) {
        SHOW(aligned_alloc(alignment, 3 * alignment), alignment);
        SHOW(memalign(alignment, 5), alignment);
        SHOW(memalign(alignment, most - alignment), alignment);
    }
    SHOW(valloc(1), page);
    SHOW(valloc(most), page);
#ifdef __GLIBC__
    SHOW(memalign(zero, 8), 16);
    SHOW(memalign(zero + 24, 8), 32);
    SHOW(memalign(half + 1, 8), 16);
    SHOW(pvalloc(1), page);
    SHOW(pvalloc(most), page);
#endif
    const size_t requests[][2] = {{0, 8},    {4, 8},  {24, 8},    {8, 8},
                                  {4096, 1}, {64, 0}, {64, most}, {half, 8}};
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
        void *block = NULL;
        int error = posix_memalign(&block, requests[i][0], requests[i][1]);
        printf("posix_memalign(%zu, %zu): %d, %s\n", requests[i][0], requests[i][1], error,
               block ? "set" : "unchanged");
        free(block);
    }
}

static void contents_and_errno(void)
{
    char *volatile text = strdup("kept");
    SHOW(realloc(text, most), 16);
    SHOW(reallocarray(text, half, 2), 16);
    printf("after failed reallocs: %s\n", text);
    for (size_t size = 5; size < 3000000; size *= 3) {
        char *volatile zeroed = calloc(size, 1);
        text = realloc(text, size);
        printf("%zu: %s, %d, usable %d\n", size, text, zeroed[size - 1],
               malloc_usable_size(text) >= size);
        memset(zeroed, 1, size);
        *(volatile int *)&errno = EDOM;
        free(zeroed);
        printf("errno after free: %d\n", *(volatile int *)&errno);
    }
    free(text);
    printf("usable size of NULL: %zu\n", malloc_usable_size(NULL));
}

int main(void)
{
    sizes();
    alignments();
    contents_and_errno();
    return 0;
}
