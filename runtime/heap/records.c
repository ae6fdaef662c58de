#include "heap/records.h"

#include "heap/page_map.h"
#include "os/memory.h"

#include <string.h>

static size_t mapped_size(size_t bytes)
{
    return round_up(bytes + (2 * mdbg_page_size()), UNIT_BYTES);
}

static size_t usable_size(size_t bytes)
{
    return mapped_size(bytes) - (2 * mdbg_page_size());
}

void *mdbg_records_map(size_t bytes)
{
    size_t page_size = mdbg_page_size();
    uintptr_t start = mdbg_map(mapped_size(bytes), UNIT_BYTES);
    struct range range = {start, start + mapped_size(bytes)};
    if (start == 0)
        return NULL;
    if (!mdbg_page_map_set(range, &mdbg_no_span)) {
        mdbg_unmap(range);
        return NULL;
    }
    mdbg_keep_pages_small(range);
    mdbg_seal((struct range){start, start + page_size});
    mdbg_seal((struct range){range.end - page_size, range.end});
    return pointer_to(start + page_size);
}

void mdbg_records_unmap(void *records, size_t bytes)
{
    if (!records)
        return;
    uintptr_t start = (uintptr_t)records - mdbg_page_size();
    struct range range = {start, start + mapped_size(bytes)};
    mdbg_page_map_set(range, NULL);
    mdbg_unmap(range);
}

void *mdbg_array_push(struct array *array, size_t item_size)
{
    size_t used = array->count * item_size;
    if (used + item_size > array->capacity_bytes) {
        size_t capacity = usable_size(2 * (used + item_size));
        char *items = mdbg_records_map(capacity);
        if (!items)
            return NULL;
        if (array->items)
            memcpy(items, array->items, used);
        mdbg_records_unmap(array->items, array->capacity_bytes);
        array->items = items;
        array->capacity_bytes = capacity;
    }
    array->count++;
    return array->items + used;
}

void mdbg_array_free(struct array *array)
{
    mdbg_records_unmap(array->items, array->capacity_bytes);
    *array = (struct array){0};
}

void *mdbg_store_take(struct record_store *store, size_t bytes)
{
    void *record = store->returned;
    if (record) {
        store->returned = *(void **)record;
        return memset(record, 0, bytes);
    }
    bytes = round_up(bytes, sizeof(void *));
    if (store->spare.end - store->spare.start < bytes) {
        size_t capacity = usable_size(max_size(bytes, (size_t)240 * KIB));
        uintptr_t start = (uintptr_t)mdbg_records_map(capacity);
        if (start == 0)
            return NULL;
        store->spare = (struct range){start, start + capacity};
    }
    store->spare.start += bytes;
    return pointer_to(store->spare.start - bytes);
}

void mdbg_store_return(struct record_store *store, void *record)
{
    *(void **)record = store->returned;
    store->returned = record;
}
