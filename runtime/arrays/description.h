/* Judges accesses to arrays, and reads the sites that describe them: see <memdebug/accesses.h>. */
#ifndef MDBG_ARRAYS_DESCRIPTION_H
#define MDBG_ARRAYS_DESCRIPTION_H

#include "check/finding.h"

/* How many bytes seem to be usable from an address on: SIZE_MAX if it is in no guarded array. */
size_t mdbg_room_in_arrays(uintptr_t address);

/* Leaves the finding as it is unless the access certainly touches an array's guard. */
void mdbg_explain_array_access(struct access access, struct finding *finding);

/* The fault of leaving an array that lies at this address. */
enum fault mdbg_array_fault_at(uintptr_t address);

/* Explains an index that failed the check at a site. `detail` is the length, or an address. */
void mdbg_describe_index(const unsigned char *site, ptrdiff_t index, uintptr_t detail,
                         struct finding *finding);

#endif
