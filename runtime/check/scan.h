/* Looking for damage in many blocks. Callers hold all the heap's locks. */
#ifndef MDBG_CHECK_SCAN_H
#define MDBG_CHECK_SCAN_H

#include "heap/block.h"
#include "heap/records.h"

struct scan {
    struct array damaged; /* of struct slot; a block may be there twice */
    size_t work;          /* roughly, in small blocks checked */
    int engine;
    bool will_repeat; /* it is worth preparing for the next scan */
    bool overflowed;  /* there was no memory to list a damaged block */
};

/* Checks the blocks that have bytes in a range of addresses. */
void mdbg_scan_range(struct scan *scan, struct range range);
void mdbg_scan_heap(struct scan *scan);

#endif
