/* One lasting copy of each distinct string, stack or site, so that they compare by address. */
#ifndef MDBG_HEAP_INTERN_H
#define MDBG_HEAP_INTERN_H

#include "base/text.h"
#include "os/lock.h"

extern HIDDEN struct lock mdbg_intern_lock;

/* Returns the record that starts with these bytes. A new one is `record_size` bytes long, with
 * zeros after the key. NULL if memory has run out. */
void *mdbg_intern(const void *key, size_t key_size, size_t record_size);

/* NULL for an empty string too. */
const char *mdbg_intern_string(struct slice string);

uint64_t mdbg_hash(const void *bytes, size_t size);

#endif
