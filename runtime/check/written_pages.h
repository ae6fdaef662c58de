/* Validation that reads only the pages written since they were last checked. It misses, until its
 * next full scan, a write through pinned pages or by another process. Callers hold all the heap's
 * locks. */
#ifndef MDBG_CHECK_WRITTEN_PAGES_H
#define MDBG_CHECK_WRITTEN_PAGES_H

#include "check/scan.h"
#include "heap/spans.h"

/* Returns false if the kernel cannot say what was written; the caller must then scan everything.
 * The first `seen_written` of the damaged blocks lie on pages that were seen to be written. */
bool mdbg_scan_written_pages(struct scan *scan, struct moment now, size_t *seen_written);

/* When such a scan last read the page around an address and found it intact. All zeros if never. */
struct moment mdbg_page_last_read(const struct region *region, uintptr_t address);

void mdbg_written_pages_after_fork(void);

/* Says that the runtime has just written all of the slot around an address, which may spare the
 * next scan a listing. Anything but a slab's slot is ignored. The caller holds an arena's lock. */
void mdbg_note_slot_written(uintptr_t address);

#endif
