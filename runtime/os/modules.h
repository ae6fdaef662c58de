/* The executable and the shared libraries loaded with it.
 * These may take the loader's lock, so do not call them with the heap's locks held. */
#ifndef MDBG_OS_MODULES_H
#define MDBG_OS_MODULES_H

#include "base/compiler.h"

struct module {
    const char *path;
    uintptr_t bias;              /* added to the addresses in the file */
    const uint8_t *unwind_index; /* .eh_frame_hdr, or NULL */
};

/* For a callback of dl_iterate_phdr. */
struct dl_phdr_info;
bool mdbg_module_holds(const struct dl_phdr_info *info, uintptr_t address);

bool mdbg_module_at(uintptr_t address, struct module *module);

/* Finds nothing before glibc 2.35, or with musl. */
bool mdbg_module_at_without_lock(uintptr_t address, struct module *module);

bool mdbg_is_in_loader(uintptr_t address);

/* Says that the libraries now loaded came with the program, and so cannot be unloaded. */
void mdbg_modules_note_permanent(void);

/* Whether an address is among the constants of the executable or of such a library, which neither
 * change nor go away. Takes no lock. */
bool mdbg_is_permanent_constant(uintptr_t address);

/* Whether a loaded module's file name matches the glob. */
bool mdbg_module_loaded(const char *pattern);

#endif
