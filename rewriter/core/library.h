/* Decides whether a name means the C library's function, from the file's declarations. */
#ifndef REWRITER_CORE_LIBRARY_H
#define REWRITER_CORE_LIBRARY_H

#include "core/functions.h"
#include "core/tree.h"
#include "util/names.h"

struct library {
    bool is_launched;
    strings declared;       /* functions of the table that a libc header declares */
    strings defined;        /* those that the file itself defines for the whole program */
    strings renamed;        /* those that it gives another assembler name */
    struct names with_rows; /* what the file says of the functions that have a behaviour */
};

/* Takes each function declaration at file scope. */
void library_note(struct library *library, CXCursor declaration);

/* The table's entry if the declaration is of the C library's function, else NULL. */
const struct function *library_function(const struct library *library, CXCursor declaration);

/* The row, if the declaration is of a function that libc's header declares and the file neither
 * defines nor renames; else NULL. */
const struct behaviour *library_behaviour(struct library *library, CXCursor declaration);

/* For a call through a pointer, such as hooks.allocate(n): the pointer's name, else NULL. */
const struct node *library_hook_name(const struct node *call);

/* The function that the pointer of such a call may hold, by its name and type; else NULL. */
const struct function *library_hooked_function(const struct library *library,
                                               const struct node *call);

/* Without libc's header, only a call that fits libc's function is taken to be one. */
bool library_call_fits(const struct library *library, const struct function *function,
                       CXCursor declaration, const struct node *call);

#endif
