/* What could write to the process's memory while this thread minds its own business. When the
 * kernel will not say, each gives the worst answer. */
#ifndef MDBG_OS_OTHER_WRITERS_H
#define MDBG_OS_OTHER_WRITERS_H

#include "base/compiler.h"

/* 0 if it is not known. */
unsigned mdbg_thread_count(void);

/* A signal whose handler is not known to `is_known`; else 0. */
int mdbg_signal_with_other_handler(bool (*is_known)(uintptr_t handler));

/* Whether the process has a ring for asynchronous I/O. It must not be called twice at once. */
bool mdbg_kernel_may_write_later(void);

#endif
