/* Where text and records go. Files are opened for each write, so the program cannot close them. */
#ifndef MDBG_REPORT_OUTPUT_H
#define MDBG_REPORT_OUTPUT_H

#include "os/file.h"
#include "os/lock.h"

/* Guards the static buffers of report/, which keep its use of small stacks low. It is taken before
 * any other lock. */
extern HIDDEN struct lock mdbg_report_lock;

/* Writes to the `log` file, or else to standard error. */
void mdbg_log(struct slice text);
bool mdbg_log_wants_color(void);

/* Logs one line about the runtime itself. */
void mdbg_notice(const char *format, ...) PRINTF_LIKE(1);

/* Opens the file that an option names, with %p as the process id. A relative name starts from the
 * directory that the process started in. Returns a negative errno value on failure. */
int mdbg_open_named(const char *name, enum open_mode mode);

#endif
