/* Validation that reads only the pages written since they were last checked, and so is as strict as
 * reading them all. Callers hold all the heap's locks. */
#ifndef MDBG_CHECK_WRITTEN_PAGES_H
#define MDBG_CHECK_WRITTEN_PAGES_H

#include "check/scan.h"

/* Returns false if the kernel cannot say what was written; the caller must then scan everything. */
bool mdbg_scan_written_pages(struct scan *scan);

void mdbg_written_pages_after_fork(void);

/* Says that the runtime has just written all of the slot around an address, which may spare the
 * next scan a listing. Anything but a slab's slot is ignored. The caller holds an arena's lock. */
void mdbg_note_slot_written(uintptr_t address);

#endif
