/* Finds the source files that locations name, and reads each at most once. */
#ifndef RUNNER_SOURCES_H
#define RUNNER_SOURCES_H

#include "data/report.h"

struct sources {
    char *root; /* Absolute, with a final slash. */
    struct source *files;
    size_t count;
    json_t *index;       /* name -> position */
    json_t *directories; /* The set of places where a relative name is looked for. */
};

/* DIRECTORY made absolute, with a final slash. The caller frees it. */
char *source_root(const char *directory);
/* Takes ROOT off the front of every file name in VALUE, at any depth. */
void shorten_file_names(json_t *value, const char *root);

void sources_init(struct sources *sources, const char *root, const struct report *report);
void sources_free(struct sources *sources);

/* The real path of the location's file if it exists here, else the name as it was recorded. */
const char *source_path(struct sources *sources, const json_t *location);
/* The location's line as an editor counts it. */
long long source_physical_line(struct sources *sources, const json_t *location);
/* A line of the location's file without its line ending, or NULL. */
const char *source_line(struct sources *sources, const json_t *location, long long number);

#endif
