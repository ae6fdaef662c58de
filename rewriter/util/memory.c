#include "util/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct block {
    _Alignas(max_align_t) struct block *previous;
    struct block *next;
};

static struct block blocks = {&blocks, &blocks};

static void *resize(void *memory, size_t count, size_t element_size)
{
    struct block *block = memory ? (struct block *)memory - 1 : NULL;
    if (count > (SIZE_MAX - sizeof *block) / element_size)
        die("out of memory");
    block = reallocate(block, sizeof *block + count * element_size);
    if (!memory)
        *block = (struct block){&blocks, blocks.next};
    block->previous->next = block;
    block->next->previous = block;
    return block + 1;
}

void *memory_new(size_t size)
{
    return memset(resize(NULL, size, 1), 0, size);
}

void *memory_reserve(void *items, size_t *capacity, size_t wanted, size_t element_size)
{
    if (items && wanted <= *capacity)
        return items;
    *capacity = wanted + wanted / 2 + 4;
    return resize(items, *capacity, element_size);
}

void memory_release(void)
{
    struct block *block = blocks.next;
    while (block != &blocks) {
        struct block *next = block->next;
        free(block);
        block = next;
    }
    blocks = (struct block){&blocks, &blocks};
}
