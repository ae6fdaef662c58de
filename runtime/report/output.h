/* Where text and records go. Files are opened for each write, so the program cannot close them,
 * until it confines itself. */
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

enum {
    LONGEST_LOG_LINE = 768
};

/* Logs one line under the runtime's name. */
void mdbg_log_line(const char *format, ...) PRINTF_LIKE(1);

/* The same on standard error, whatever `log` says. */
void mdbg_alert(const char *format, ...) PRINTF_LIKE(1);

/* Opens the file that an option names, with %p as the process id. A relative name starts from the
 * directory that the process started in. Returns a negative errno value on failure. */
int mdbg_open_named(const char *name, enum open_mode mode);
void mdbg_close_named(int descriptor);

/* Opens the files that the options name for output, and uses those descriptors from now on. */
void mdbg_keep_outputs_open(void);
bool mdbg_has_named_outputs(void);

#endif
