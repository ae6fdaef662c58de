/* The guards of local arrays, which last for their scope:
 *
 *   record | low guard | array | high guard
 */
#ifndef MDBG_ARRAYS_LOCALS_H
#define MDBG_ARRAYS_LOCALS_H

#include "base/compiler.h"

/* The site of the array that a hint gives, if a frame of this thread holds it now. Otherwise the
 * hint is dropped, and the result is NULL. */
const unsigned char *mdbg_local_array_site(struct range body);

#endif
