/* From code addresses to functions and lines, through addr2line or llvm-symbolizer. */
#ifndef MDBG_REPORT_SYMBOLS_H
#define MDBG_REPORT_SYMBOLS_H

#include "report/locations.h"

enum {
    MOST_INLINED_LEVELS = 8
};

/* One address, innermost inlined function first. Without a tool, it has a module and offset only.
 */
struct symbol {
    const char *module;
    uintptr_t offset;
    size_t count;
    struct location levels[MOST_INLINED_LEVELS];
};

/* Takes at most MOST_FRAMES addresses. A result is NULL if no module holds the address. */
void mdbg_symbols_of(const uintptr_t *addresses, size_t count, const struct symbol **symbols);

/* Gathers addresses that will be asked for, so that a tool need not be run for each stack. */
void mdbg_symbol_wanted(uintptr_t address);
void mdbg_look_up_wanted_symbols(void);

bool mdbg_is_c_library(const char *module);

#endif
