/* A finding with its places looked up and its words chosen: what both text and JSON show. */
#ifndef MDBG_REPORT_EXPLANATION_H
#define MDBG_REPORT_EXPLANATION_H

#include "check/finding.h"
#include "report/locations.h"

enum {
    MOST_NOTES = 8,
    MESSAGE_CAPACITY = 512
};

struct note {
    const char *role;
    char message[MESSAGE_CAPACITY];
    struct location location;
    struct frames stack;
};

struct explanation {
    const struct finding *finding;
    const char *kind;
    char message[MESSAGE_CAPACITY];
    char advice[MESSAGE_CAPACITY];
    char pinpoint[64]; /* options for a rerun that says more */
    char rerun[2048];  /* the command that makes that rerun */
    struct location location;
    struct frames stack;
    struct note notes[MOST_NOTES];
    size_t note_count;
};

/* The explanation lasts until the next is told. The caller holds the report lock and no other. */
const struct explanation *mdbg_explain(const struct finding *finding,
                                       const struct backtrace *trace);

#endif
