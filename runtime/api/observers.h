/* Those who want to hear of each block: trace, break_on_malloc, watch, profile and mtrace.
 * Callers hold no lock, and call these only while DETOUR_OBSERVE is on. */
#ifndef MDBG_API_OBSERVERS_H
#define MDBG_API_OBSERVERS_H

#include "api/call.h"

/* The address is 0 if the allocation failed. */
void mdbg_observe_allocation(const struct call *call, uintptr_t address, size_t size);

/* A library's block has become one of rewritten code. */
void mdbg_observe_adoption(const struct call *call, struct slot slot);

/* The block is still live. */
void mdbg_observe_free(const struct call *call, struct slot slot);

/* While this holds, realloc always moves: an allocation and then a free, both with `resizing` set.
 */
bool mdbg_blocks_are_traced(void);

/* One more listener, for libraries' blocks too. NULL removes it. */
typedef void block_listener(const struct call *call, bool freeing, uintptr_t address, size_t size);
void mdbg_listen_to_blocks(block_listener *listener);

void mdbg_observers_configure(void);

#endif
