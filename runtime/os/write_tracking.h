/* Learning which pages were written, by any thread or system call, from Linux 6.7's asynchronous
 * userfaultfd write protection. A protected page stays writable: the first write takes a fault that
 * the kernel settles by itself, and the page counts as written until it is protected again. */
#ifndef MDBG_OS_WRITE_TRACKING_H
#define MDBG_OS_WRITE_TRACKING_H

#include "base/compiler.h"

bool mdbg_tracking_start(void);
void mdbg_tracking_stop(void);

/* False once the program has closed the descriptor, which lifts all protection unseen. */
bool mdbg_tracking_alive(void);

/* Starts to track a range. All its pages count as written. */
bool mdbg_track(struct range range);

/* Page faults in all threads so far. The first write to a protected page takes at least one. */
uint64_t mdbg_fault_count(void);

/* Whether this is still the process, and the descriptor, that mdbg_written_pages was set up for. */
bool mdbg_tracking_can_list(void);

/* Lists the written pages of a tracked range, and protects them if asked. Pages that were given
 * back to the kernel count as written. */
bool mdbg_written_pages(struct range range, bool protect,
                        void (*visit)(struct range pages, void *context), void *context);

#endif
