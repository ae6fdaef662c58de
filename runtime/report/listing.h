/* Traces and lists of blocks, in the formats of Tcl's memory command. Callers hold no lock. */
#ifndef MDBG_REPORT_LISTING_H
#define MDBG_REPORT_LISTING_H

#include "base/text.h"

/* `verb` is "ckalloc" or "ckfree". */
void mdbg_trace_line(const char *verb, uintptr_t address, size_t size, uint32_t site);

/* Writes the live blocks of rewritten code, newest first. Returns 0 or a negative errno value. */
int mdbg_list_live_blocks(int descriptor);

/* Adds the six lines of `memory info`. */
void mdbg_add_totals(struct text *text);

enum {
    TOTALS_CAPACITY = 6 * 48
};

#endif
