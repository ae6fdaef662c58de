/* Checking every block, live or in quarantine. Callers hold all the heap's locks. */
#ifndef MDBG_CHECK_VALIDATE_H
#define MDBG_CHECK_VALIDATE_H

#include "check/finding.h"
#include "heap/records.h"

struct validation {
    struct array findings; /* of struct finding, oldest block first */
    bool incomplete;       /* there was no memory to describe all the damage */
    bool fell_back;        /* engine=pages was asked for and cannot work here */
};

/* Adds the damage not yet reported, and remembers `site` as the last to see the heap intact. */
void mdbg_validate(uint32_t site, int engine, struct validation *validation);

/* Says that the heap has been known to be intact, with nothing read, up to a call at this site. */
void mdbg_validation_was_spared(uint32_t site);

/* These two need no lock. Work is counted in small blocks checked. */
size_t mdbg_last_validation_work(void);
bool mdbg_validation_tracks_pages(void);

/* The last call that read a damaged block's bytes and saw them intact, or 0. */
uint32_t mdbg_last_seen_intact(const struct block_info *block);

#endif
