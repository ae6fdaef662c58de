/* The memory that a leak search reads. A reader is given only bytes that are safe to touch. */
#ifndef MDBG_LEAKS_READING_H
#define MDBG_LEAKS_READING_H

#include "os/cpu.h"

typedef void memory_reader(struct range bytes);

/* The rest may be used between these two. The second says whether there was memory enough. */
void mdbg_reading_start(memory_reader *reader);
bool mdbg_reading_done(void);

/* Leaves out the dead parts of stacks from now on. This and the next two need the other threads to
 * be stopped. */
void mdbg_skip_dead_frames(const struct registers *own);

/* Reads the mappings in which programs keep data, less the heap. False if they cannot be listed. */
bool mdbg_read_mappings(void);

/* Makes the pages that the program has closed readable until the reading is done, and has
 * mdbg_read_mappings take in those and other unlikely places. False if one stays closed. */
bool mdbg_read_thoroughly(void);

void mdbg_read_block(struct range body);

#endif
