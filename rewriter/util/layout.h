/* Where the rest of the installation is, found from the running program. */
#ifndef REWRITER_UTIL_LAYOUT_H
#define REWRITER_UTIL_LAYOUT_H

const char *layout_include_directory(void);
const char *layout_library_directory(void);

/* Holds the stand-ins for Valgrind's headers. */
const char *layout_pools_directory(void);

#endif
