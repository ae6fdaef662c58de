/* Address space and pages. Ranges given here are whole pages unless said otherwise. */
#ifndef MDBG_OS_MEMORY_H
#define MDBG_OS_MEMORY_H

#include "os/filters.h"

enum {
    SMALLEST_PAGE = 4096 /* on any system */
};

size_t mdbg_page_size(void);

/* Maps zeroed memory at a multiple of the alignment. Returns 0 on failure. */
uintptr_t mdbg_map(size_t bytes, size_t alignment);
void mdbg_unmap(struct range range);

bool mdbg_filter_allows_mapping(struct filter filter);

/* For when mlockall has met `ulimit -l`: true if only the runtime's own memory made it do so. */
bool mdbg_excuse_from_locking(void);

/* Whether memory is unlocked, for that reason, that the program believes locked. */
bool mdbg_locking_was_abandoned(void);

/* As they are after mlockall(MCL_FUTURE). */
bool mdbg_new_pages_are_locked(void);

/* Leaves a mark that a child has only if it shares this memory, as one of vfork does. */
void mdbg_mark_memory(void);
bool mdbg_memory_is_marked(void);

/* A huge page would make memory use jump and written-page tracking coarse. */
void mdbg_keep_pages_small(struct range range);

enum {
    HUGE_PAGE_BYTES = 2 * MIB
};

/* For a range aligned to that size. The kernel may agree, and still give small pages. */
bool mdbg_ask_for_huge_pages(struct range range);

/* Takes a range's page faults in one go, where the kernel can. */
void mdbg_make_resident(struct range range);

/* Gives the pages back; they then read as zeros. */
void mdbg_discard(struct range range);

/* Undoes whatever protection the program put on pages of its block. */
bool mdbg_make_writable(struct range range);

/* Discards pages and makes them inaccessible. Meant for many small ranges: it uses the kernel's
 * guard regions where it has them, which cost no mapping each. */
bool mdbg_seal(struct range range);
bool mdbg_unseal(struct range range);

/* False if a sandbox would not let a seal be undone, in which case none is made. */
bool mdbg_can_seal(void);

/* The same for one large range, for which a new mapping is the cheaper way. */
bool mdbg_seal_by_mapping(struct range range);

/* How many separate accessible ranges may lie among sealed ones. */
size_t mdbg_sealing_limit(void);

/* The limit set by `ulimit -v`, or SIZE_MAX. */
size_t mdbg_address_space_limit(void);

/* False if a sandbox forbids what mdbg_readable does, which then says false of every page. */
bool mdbg_can_probe_memory(void);

/* Whether the page that holds an address can be read. */
bool mdbg_readable(uintptr_t address);
bool mdbg_writable(uintptr_t address);

#endif
