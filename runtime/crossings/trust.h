/* When validation may stop reading the heap: it has just been seen intact, and nothing can write to
 * it now but checked code. */
#ifndef MDBG_CROSSINGS_TRUST_H
#define MDBG_CROSSINGS_TRUST_H

#include "base/text.h"

/* Comes before a reading of the heap. If it returns true, and no thread has left checked code when
 * the reading ends, the heap can be trusted. */
bool mdbg_trust_begin(void);

/* Comes after every reading, which took this much work. `bit` is validation's in mdbg_slow_path. */
void mdbg_trust_end(bool began, size_t work, unsigned bit);

/* True once for each time that the heap was trusted and no longer is. */
bool mdbg_trust_was_lost(void);

/* Says why the heap is being read, and what would help. */
void mdbg_word_distrust(struct text *text);

void mdbg_trust_after_fork(void);

#endif
