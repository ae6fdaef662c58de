/* The checks that processes could not make, from their "unchecked" records. */
#ifndef RUNNER_UNCHECKED_H
#define RUNNER_UNCHECKED_H

#include "data/record.h"

struct unchecked {
    json_t *gaps;    /* Objects with "what", "reason", "processes" and the first "program". */
    json_t *index;   /* what and reason -> position */
    json_t *counted; /* The set of each process's gaps. */
};

void unchecked_init(struct unchecked *unchecked);
void unchecked_free(struct unchecked *unchecked);
void unchecked_add(struct unchecked *unchecked, const json_t *record, size_t process,
                   const char *program);
bool unchecked_has(const struct unchecked *unchecked, const char *what);

/* A gap in words, such as "leaks were not checked in ./app, because...". The caller frees it. */
char *gap_in_words(const json_t *gap);

#endif
