/* Finds the accesses whose bytes have been checked on every way to them, with nothing in between
 * that could free those bytes or change the address. */
#ifndef REWRITER_ACCESSES_REPEATS_H
#define REWRITER_ACCESSES_REPEATS_H

#include "accesses/access.h"

/* Whether passing its check proves every byte of an access good, for reading and writing alike. */
typedef bool proves_whole(const struct access *access);

/* Has an entry for each node. */
bool *repeats_find(const struct body *body, proves_whole *proves);

#endif
