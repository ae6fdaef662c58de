/* What is told about the root of a leak, beyond its own blocks and bytes. */
#ifndef MDBG_REPORT_LEAK_DETAILS_H
#define MDBG_REPORT_LEAK_DETAILS_H

#include "report/locations.h"

enum {
    MOST_INDIRECT_LINES = 4
};

struct amount {
    size_t blocks;
    size_t bytes;
};

struct leak_details {
    /* What other lines allocated and was lost only through this leak, and the largest of those. */
    struct amount indirect;
    struct indirect_line {
        struct amount amount; /* nothing, in an unused entry */
        uint32_t site;
    } largest[MOST_INDIRECT_LINES];

    bool leads_to_own_line; /* some of its own blocks are no roots, as in a list */
    bool stacks_differ;
    size_t shared_frames;   /* the innermost that all the roots have; 0 if one has no stack */
    struct location caller; /* that tells it from other leaks of its line; all zeros if none */
};

#endif
