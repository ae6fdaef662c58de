/* Where the rest of the installation is, found from the running program. */
#ifndef REWRITER_UTIL_INSTALLATION_H
#define REWRITER_UTIL_INSTALLATION_H

const char *installed_include_directory(void);
const char *installed_library_directory(void);

/* Holds the stand-ins for Valgrind's headers. */
const char *installed_pools_directory(void);

#endif
