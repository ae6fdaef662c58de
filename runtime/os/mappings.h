/* The process's mappings, from /proc. */
#ifndef MDBG_OS_MAPPINGS_H
#define MDBG_OS_MAPPINGS_H

#include "base/compiler.h"

struct mapping {
    struct range range;
    bool is_readable;
    bool is_writable;
    bool is_executable;
    bool is_shared;
    bool is_anonymous;
    bool is_device; /* reading it may have effects */
    bool is_main_stack;
};

/* Visits the mappings, lowest first, until `visit` returns false. False if they cannot be read. */
bool mdbg_each_mapping(bool (*visit)(const struct mapping *mapping, void *context), void *context);

bool mdbg_mapping_at(uintptr_t address, struct mapping *mapping);

/* Leaves the other permissions as the structure has them. */
bool mdbg_set_readable(const struct mapping *mapping, bool readable);

/* Whether an address lies in the main stack or in the caller's. */
bool mdbg_is_on_a_stack(uintptr_t address);

#endif
