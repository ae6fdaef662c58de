/* Places in the program, as a reader wants them. Callers hold the report lock and no other. */
#ifndef MDBG_REPORT_LOCATIONS_H
#define MDBG_REPORT_LOCATIONS_H

#include "heap/sites.h"

/* Strings last for ever. What is unknown is NULL or 0. */
struct location {
    const char *file;
    const char *function;
    const char *module;
    uintptr_t offset;
    int line;
};

struct frames {
    size_t count;
    struct location items[MOST_FRAMES];
};

struct location mdbg_location_of_site(const struct site *site);

/* Leaves out the runtime's frames and those that started the program or the thread. */
void mdbg_frames_of(const uintptr_t *addresses, size_t count, struct frames *frames);

/* The innermost frame that has a line, or NULL. */
const struct location *mdbg_first_line_of(const struct frames *frames);

#endif
