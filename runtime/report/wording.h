/* The words for each fault. */
#ifndef MDBG_REPORT_WORDING_H
#define MDBG_REPORT_WORDING_H

#include "base/text.h"
#include "check/finding.h"

/* The stable name, such as "heap-overflow". */
const char *mdbg_kind_of(const struct finding *finding);

/* Whether a glob matches any of those names. */
bool mdbg_is_known_kind(const char *pattern);

void mdbg_word_headline(const struct finding *finding, struct text *text);

/* Adds nothing unless the evidence supports some advice. */
void mdbg_word_advice(const struct finding *finding, struct text *text);

/* "block", or "chunk" in a pool. */
const char *mdbg_noun_of(const struct block_info *block);

/* As the watch option takes it: "41", "L41" for a library's block, "C41" for a chunk, "R41" for a
 * closed range. */
void mdbg_word_number(const struct block_info *block, struct text *text);
enum block_series mdbg_series_of_prefix(char prefix);

/* "312 blocks of struct node" */
void mdbg_word_blocks(const struct finding *group, struct text *text);

/* "app", or for a child "app (child process 123)". */
void mdbg_word_process(struct text *text);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
