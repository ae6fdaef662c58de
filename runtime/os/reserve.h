/* Memory set aside just before a sandbox forbids mmap, from which the heap then grows. */
#ifndef MDBG_OS_RESERVE_H
#define MDBG_OS_RESERVE_H

#include "base/compiler.h"

/* Does nothing if there is one already. */
void mdbg_reserve_make(void);

/* As mdbg_map. */
uintptr_t mdbg_reserve_take(size_t bytes, size_t alignment);

/* False if the range did not come from the reserve. */
bool mdbg_reserve_give_back(struct range range);

#endif
