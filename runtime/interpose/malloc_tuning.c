/* glibc's calls for tuning its heap and asking about it, answered for ours. */
#include "alloc/release.h"
#include "heap/spans.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>

/* The layouts of struct mallinfo and struct mallinfo2, which musl's headers lack. */
enum {
    INFO_HEAP_BYTES = 0,
    INFO_SPARE_PIECES = 1,
    INFO_USED_BYTES = 7,
    INFO_SPARE_BYTES = 8,
    INFO_FIELDS = 10
};

struct narrow_info {
    int field[INFO_FIELDS];
};

struct wide_info {
    size_t field[INFO_FIELDS];
};

WEAK int mallopt(int parameter, int value);
WEAK int malloc_trim(size_t padding);
WEAK struct narrow_info mallinfo(void);
WEAK struct wide_info mallinfo2(void);
WEAK void malloc_stats(void);
WEAK int malloc_info(int options, FILE *stream);

int mallopt(int parameter, int value)
{
    /* They are all hints about an allocator that is not in use. */
    (void)parameter;
    (void)value;
    return 1;
}

int malloc_trim(size_t padding)
{
    struct call call = LIBRARY_CALL("malloc_trim");
    (void)padding;
    if (!mdbg_call_begin(&call, false))
        return 0;
    mdbg_release_spare_memory(&call);
    return 1;
}

/* Guards count as spare bytes, so every span has some. A sealed one has given its memory back. */
static void add_span(struct span *span, void *context)
{
    struct wide_info *info = context;
    if (span->sealed)
        return;
    info->field[INFO_HEAP_BYTES] += length_of(span->range);
    info->field[INFO_SPARE_PIECES]++;
}

static void add_block(struct slot slot, void *info)
{
    ((struct wide_info *)info)->field[INFO_USED_BYTES] += size_of(slot);
}

static struct wide_info measure(void)
{
    struct wide_info info = {0};
    if (slow_reasons() & (SLOW_START | SLOW_PASS_THROUGH))
        return info;
    bool was_busy = heap_hold();
    mdbg_each_span(add_span, &info);
    mdbg_each_live_block(add_block, &info);
    heap_release(was_busy);
    info.field[INFO_SPARE_BYTES] = info.field[INFO_HEAP_BYTES] - info.field[INFO_USED_BYTES];
    return info;
}

struct wide_info mallinfo2(void)
{
    return measure();
}

struct narrow_info mallinfo(void)
{
    struct wide_info wide = measure();
    struct narrow_info narrow;
    for (size_t i = 0; i < INFO_FIELDS; i++)
        narrow.field[i] = (int)wide.field[i];
    return narrow;
}

/* Writing is a cancellation point, and these two functions are not. */
void malloc_stats(void)
{
    int cancellation;
    struct wide_info info = measure();
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    (void)fprintf(stderr,
                  "Total (incl. mmap):\nsystem bytes     = %10zu\nin use bytes     = %10zu\n",
                  info.field[INFO_HEAP_BYTES], info.field[INFO_USED_BYTES]);
    pthread_setcancelstate(cancellation, NULL);
}

int malloc_info(int options, FILE *stream)
{
    int cancellation;
    if (options != 0)
        return EINVAL;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    (void)fprintf(stream,
                  "<malloc version=\"1\">\n<system type=\"current\" size=\"%zu\"/>\n</malloc>\n",
                  measure().field[INFO_HEAP_BYTES]);
    pthread_setcancelstate(cancellation, NULL);
    return 0;
}
