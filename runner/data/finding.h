/* Gives everything that can go wrong one shape, that of a "finding" record, for the formats to
 * show. */
#ifndef RUNNER_FINDING_H
#define RUNNER_FINDING_H

#include "data/record.h"

/* A new finding for a "finding", "crash", "panic" or bad "fault" record; otherwise NULL. */
json_t *finding_from(const json_t *record);

/* An abort or a panic: the program chose to stop, so it is a warning rather than an error. */
bool is_deliberate(const json_t *finding);
const char *finding_level(const json_t *finding);
bool is_leak(const json_t *finding);
bool is_late(const json_t *finding);
/* False if the location is only where old damage came to light. A note shows that line, so that
 * it does not pass for the faulty write. */
bool is_headed_by_culprit(const json_t *finding);
const json_t *finding_note(const json_t *finding, const char *role);

/* The roles of the notes whose locations tell findings apart. NULL ends the list. */
extern const char *const IDENTIFYING_ROLES[];
/* The frames of the allocation's stack that all the finding's blocks have in common. */
json_t *new_shared_stack(const json_t *finding);
/* The frames that tell a leak from others of its line. */
json_t *new_leak_callers(const json_t *finding);
/* With those that were lost through it. */
long long all_blocks_of(const json_t *finding);
/* With what was lost through it. 0 for a finding of another kind. */
long long leaked_bytes_of(const json_t *finding);

/* What the command in the "rerun" member is for, in the runtime's words. */
const char *rerun_purpose(const json_t *finding);

/* Keys, which the caller frees. Findings with one identity are duplicates. Findings with one origin
 * are the same harm to blocks from the same site, wherever it came to light. */
char *finding_identity(const json_t *finding);
char *finding_origin(const json_t *finding);

/* A byte of a finding's "damage" window. */
struct damage_byte {
    long long offset;
    char value[3];
    char expected[3];
    bool is_own; /* The program's data, as opposed to a guard or a freed byte. */
    bool is_damaged;
    bool follows_edge; /* The block starts or ends just before this byte. */
};

/* Returns false past the end of the window. */
bool finding_damage_byte(const json_t *finding, size_t index, struct damage_byte *byte);

#endif
