/* Memory for the runtime's own records. An inaccessible page on each side keeps overruns out of it,
 * and the leak scan does not read it. */
#ifndef MDBG_HEAP_RECORDS_H
#define MDBG_HEAP_RECORDS_H

#include "base/compiler.h"

/* Zeroed and page-aligned, or NULL. */
void *mdbg_records_map(size_t bytes);
void mdbg_records_unmap(void *records, size_t bytes);

/* A growing array. All zeros is an empty one. */
struct array {
    char *items;
    size_t count;
    size_t capacity_bytes;
};

/* Returns room for one more item, or NULL. The items may move. */
void *mdbg_array_push(struct array *array, size_t item_size);
void mdbg_array_free(struct array *array);

/* Hands out records that never move, of any size. All zeros is an empty one. It has no lock. */
struct record_store {
    struct range spare;
    void *returned;
};

void *mdbg_store_take(struct record_store *store, size_t bytes);

/* Only for a store whose records are all of one size. */
void mdbg_store_return(struct record_store *store, void *record);

#endif
