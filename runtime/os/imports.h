/* Finding who provides a function to the process, and standing in for it after the fact. */
#ifndef MDBG_OS_IMPORTS_H
#define MDBG_OS_IMPORTS_H

#include "base/compiler.h"

struct definition {
    void *function;  /* NULL if no module exports the name */
    bool in_program; /* not in a shared library */
};

/* The first definition in load order other than `except`. Unlike `&name`, it is never a stub in the
 * executable. */
struct definition mdbg_find_definition(const char *name, const void *except);

/* The first definition in a module after the runtime's, as RTLD_NEXT gives, or NULL. */
void *mdbg_find_next_definition(const char *name);

/* Whether the executable itself needs a function from a library. A weak reference is no need. */
bool mdbg_is_imported(const char *name);

/* The same for the module that holds an address. */
bool mdbg_module_imports(uintptr_t address, const char *name);

/* Makes later lookups find a replacement even if they skip its module, as RTLD_DEEPBIND and
 * RTLD_NEXT do. It changes the first other definition. */
void mdbg_replace_definition(const char *name, void *replacement);

/* Sends the loaded modules' calls of an exported function, and those of modules loaded later, to a
 * replacement. Pointers to it that the program has already copied keep their old value. */
bool mdbg_redirect_function(const char *name, void *replacement);

#endif
