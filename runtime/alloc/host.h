/* Whose allocator serves the process.
 *
 * Owner: ours does, which is the usual case.
 * Guest: we were loaded after another, as a plugin is. Rewritten calls use our heap; the host's
 *   pointers are handed back to it, and its calls of free and realloc are redirected to us.
 * Passing through: the program defines malloc itself, or Valgrind or a sanitizer wants to see the
 *   blocks. Every call goes to that allocator and nothing is checked. */
#ifndef MDBG_ALLOC_HOST_H
#define MDBG_ALLOC_HOST_H

#include "heap/layout.h"
#include "heap/page_map.h"

/* A static program with an allocator of its own may lack some of these. */
struct host {
    void *(*allocate)(size_t);
    void *(*allocate_zeroed)(size_t, size_t);
    void *(*allocate_aligned)(size_t, size_t);
    void *(*resize)(void *, size_t);
    void (*release)(void *);
    size_t (*usable_size)(void *);
};

extern HIDDEN struct host mdbg_host;
extern HIDDEN bool mdbg_is_guest;

/* Functions that we carry out by other means. If the program defines one, as a test's mock does,
 * the rewritten calls go to that instead. */
enum stand_in {
    STAND_IN_ALIGNED_ALLOC,
    STAND_IN_GETLINE,
    STAND_IN_POSIX_MEMALIGN,
    STAND_IN_REALLOCARRAY,
    STAND_IN_STRDUP,
    STAND_IN_STRNDUP,
    STAND_IN_VASPRINTF,
    STAND_IN_VSNPRINTF,
    STAND_IN_WCSDUP,
    STAND_IN_COUNT
};

extern HIDDEN bool mdbg_program_defines[STAND_IN_COUNT];

/* NULL counts as the host's. */
static inline bool is_the_hosts(const void *pointer)
{
    return mdbg_is_guest && !span_at((uintptr_t)pointer);
}

void *mdbg_host_allocate(struct request request);
void *mdbg_host_resize(void *old, size_t size);
void mdbg_host_free(void *pointer);
size_t mdbg_host_usable_size(void *pointer);

#endif
