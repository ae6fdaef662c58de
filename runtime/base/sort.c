#include "base/sort.h"

struct heap_sort {
    char *items;
    size_t size;
    bool (*precedes)(const void *, const void *);
};

static char *item(const struct heap_sort *sort, size_t index)
{
    return sort->items + (index * sort->size);
}

static void swap(const struct heap_sort *sort, size_t a, size_t b)
{
    for (size_t i = 0; i < sort->size; i++) {
        char held = item(sort, a)[i];
        item(sort, a)[i] = item(sort, b)[i];
        item(sort, b)[i] = held;
    }
}

static void sift_down(const struct heap_sort *sort, size_t parent, size_t count)
{
    for (size_t child = (2 * parent) + 1; child < count; child = (2 * parent) + 1) {
        if (child + 1 < count && sort->precedes(item(sort, child), item(sort, child + 1)))
            child++;
        if (!sort->precedes(item(sort, parent), item(sort, child)))
            return;
        swap(sort, parent, child);
        parent = child;
    }
}

void mdbg_sort(void *items, size_t count, size_t size, bool (*precedes)(const void *, const void *))
{
    struct heap_sort sort = {items, size, precedes};
    for (size_t parent = count / 2; parent-- > 0;)
        sift_down(&sort, parent, count);
    while (count-- > 1) {
        swap(&sort, 0, count);
        sift_down(&sort, 0, count);
    }
}
