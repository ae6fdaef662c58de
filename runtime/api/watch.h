/* The watch option: stopping at the write that damages one byte of one block, with a hardware
 * watchpoint or else with a fence on that block. */
#ifndef MDBG_API_WATCH_H
#define MDBG_API_WATCH_H

#include "api/call.h"
#include "base/text.h"
#include "check/finding.h"
#include "heap/layout.h"

bool mdbg_watch_configure(struct text *problem);
bool mdbg_is_watched(enum block_series series, uint64_t number);

/* Asks for a fence, and for no gap before it, if the arena's next block is the one to watch and
 * there are no watchpoints. */
void mdbg_watch_with_fence(struct arena *arena, struct request *request, size_t *least_alignment);

/* To be told of each block that has just been allocated or freed. */
void mdbg_watch_block(struct block_facts block);

/* Explains a hit, and ends the watch. False if the write was allowed. */
bool mdbg_watch_explain_hit(struct finding *finding);

#endif
