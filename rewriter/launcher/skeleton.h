/* What libclang is shown of a preprocessed file. */
#ifndef REWRITER_LAUNCHER_SKELETON_H
#define REWRITER_LAUNCHER_SKELETON_H

#include "launcher/outline.h"

/* libclang refuses what GCC's <stdatomic.h> does with atomic types, so it is shown volatile ones.
 * This stands for the qualifier. */
#define ATOMIC_QUALIFIER "_Atom1c"

/* The text with the same offsets, less the bodies that libclang need not see and the GCC extensions
 * that would derail it. */
struct buffer skeleton_of(const struct outline *outline, bool everything);

#endif
