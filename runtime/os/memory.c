#include "os/memory.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/reserve.h"
#include "os/sandbox.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

/* Older headers lack these: they are from Linux 4.14, 5.14 and 6.13. */
enum {
    ADVICE_WIPE_ON_FORK = 18,
    ADVICE_POPULATE_WRITE = 23,
    ADVICE_GUARD_INSTALL = 102,
    ADVICE_GUARD_REMOVE = 103
};

enum {
    ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS,
    READ_WRITE = PROT_READ | PROT_WRITE
};

size_t mdbg_page_size(void)
{
    static size_t size;
    if (size == 0)
        size = getauxval(AT_PAGESZ);
    return size;
}

static bool advise(struct range range, int advice)
{
    return SYSCALL(SYS_madvise, range.start, range.end - range.start, advice) == 0;
}

static atomic_size_t mapped_bytes;
static atomic_bool locking_abandoned;

void mdbg_unmap(struct range range)
{
    if (range.end > range.start && !mdbg_reserve_give_back(range) &&
        SYSCALL(SYS_munmap, range.start, length_of(range)) == 0)
        mapped_bytes -= length_of(range);
}

static size_t limit_on(int resource)
{
    uint64_t limits[2] = {UINT64_MAX, UINT64_MAX};
    SYSCALL(SYS_prlimit64, 0, resource, NULL, limits);
    return limits[0];
}

/* After mlockall(MCL_FUTURE), the heap would reach `ulimit -l` long before libc's does. */
static long map_anywhere(size_t bytes)
{
    long mapped = SYSCALL(SYS_mmap, NULL, bytes, READ_WRITE, ANONYMOUS, -1, 0);
    if (mapped != -EAGAIN || SYSCALL(SYS_munlockall) != 0)
        return mapped;
    locking_abandoned = true;
    return SYSCALL(SYS_mmap, NULL, bytes, READ_WRITE, ANONYMOUS, -1, 0);
}

bool mdbg_excuse_from_locking(void)
{
    enum {
        IMAGE_BYTES = 4 * MIB /* the runtime's code and variables, roughly */
    };
    char buffer[32];
    uint64_t pages;
    struct slice sizes = mdbg_read_file("/proc/self/statm", buffer, sizeof buffer);
    size_t limit = limit_on(RLIMIT_MEMLOCK);
    /* Hardly any program fits into less, and the estimate is too rough to tell. */
    bool excused = limit >= MIB && mdbg_slice_number(mdbg_slice_split(&sizes, ' '), 10, &pages) &&
                   pages * mdbg_page_size() <= limit + mapped_bytes + IMAGE_BYTES;
    if (excused)
        locking_abandoned = true;
    return excused;
}

bool mdbg_locking_was_abandoned(void)
{
    return locking_abandoned;
}

uintptr_t mdbg_map(size_t bytes, size_t alignment)
{
    size_t padded = bytes + max_size(alignment, mdbg_page_size()) - mdbg_page_size();
    long mapped = map_anywhere(padded);
    if (mapped < 0)
        return mapped == -EPERM ? mdbg_reserve_take(bytes, alignment) : 0;
    mapped_bytes += padded;
    /* Mappings grow downwards, so the highest fit touches its neighbour and merges with it. */
    uintptr_t end = (uintptr_t)mapped + padded;
    uintptr_t start = round_down(end - bytes, alignment);
    mdbg_unmap((struct range){(uintptr_t)mapped, start});
    mdbg_unmap((struct range){start + bytes, end});
    return start;
}

bool mdbg_filter_allows_mapping(struct filter filter)
{
    return mdbg_filter_allows(filter, SYS_mmap,
                              (const long[]){0, MIB, READ_WRITE, ANONYMOUS, -1, 0});
}

bool mdbg_new_pages_are_locked(void)
{
    struct range page = range_from(mdbg_map(mdbg_page_size(), 1), mdbg_page_size());
    if (page.start == 0)
        return false;
    bool locked = SYSCALL(SYS_madvise, page.start, length_of(page), MADV_DONTNEED) == -EINVAL;
    mdbg_unmap(page);
    return locked;
}

static bool *mark;

void mdbg_mark_memory(void)
{
    if (!mark) {
        mark = pointer_to(mdbg_map(mdbg_page_size(), 1));
        advise(range_from((uintptr_t)mark, mdbg_page_size()), ADVICE_WIPE_ON_FORK);
    }
    if (mark)
        *mark = true;
}

bool mdbg_memory_is_marked(void)
{
    return mark && *mark;
}

void mdbg_keep_pages_small(struct range range)
{
    advise(range, MADV_NOHUGEPAGE);
}

bool mdbg_ask_for_huge_pages(struct range range)
{
    /* With larger pages, huge ones are 32 MiB or more. */
    return mdbg_page_size() == (size_t)4 * KIB && advise(range, MADV_HUGEPAGE);
}

void mdbg_make_resident(struct range range)
{
    range.start = round_down(range.start, mdbg_page_size());
    advise(range, ADVICE_POPULATE_WRITE);
}

void mdbg_discard(struct range range)
{
    /* Locked pages cannot be given back. */
    if (!advise(range, MADV_DONTNEED))
        memset(pointer_to(range.start), 0, range.end - range.start);
}

bool mdbg_make_writable(struct range range)
{
    return SYSCALL(SYS_mprotect, range.start, range.end - range.start, READ_WRITE) == 0;
}

static bool has_guard_regions(void)
{
    static enum {
        UNTRIED,
        ABSENT,
        PRESENT
    } support;
    if (support == UNTRIED) {
        /* An emulator may accept the advice and ignore it, so look at the effect. */
        uintptr_t page = mdbg_map(mdbg_page_size(), 1);
        struct range range = {page, page + mdbg_page_size()};
        if (page == 0)
            return false;
        support = advise(range, ADVICE_GUARD_INSTALL) && !mdbg_writable(page) ? PRESENT : ABSENT;
        mdbg_unmap(range);
    }
    return support == PRESENT;
}

bool mdbg_seal_by_mapping(struct range range)
{
    return SYSCALL(SYS_mmap, range.start, range.end - range.start, PROT_NONE, ANONYMOUS | MAP_FIXED,
                   -1, 0) >= 0;
}

/* The kernel allows no guard region in locked memory. */
static atomic_bool guard_region_refused;

bool mdbg_can_seal(void)
{
    const long page = (long)mdbg_page_size();
    return mdbg_may_call_with(SYS_mprotect, (const long[CALL_ARGUMENTS]){page, page, READ_WRITE}) &&
           (!has_guard_regions() ||
            mdbg_may_call_with(SYS_madvise,
                               (const long[CALL_ARGUMENTS]){page, page, ADVICE_GUARD_REMOVE}));
}

bool mdbg_seal(struct range range)
{
    if (range.start == range.end)
        return true;
    if (!mdbg_can_seal())
        return false;
    if (has_guard_regions() && advise(range, ADVICE_GUARD_INSTALL))
        return true;
    guard_region_refused = true;
    /* Locked pages cannot be given back, only replaced. */
    if (!advise(range, MADV_DONTNEED))
        return mdbg_seal_by_mapping(range);
    return SYSCALL(SYS_mprotect, range.start, range.end - range.start, PROT_NONE) == 0;
}

bool mdbg_unseal(struct range range)
{
    bool unguarded = !has_guard_regions() || advise(range, ADVICE_GUARD_REMOVE);
    return mdbg_make_writable(range) && unguarded;
}

size_t mdbg_sealing_limit(void)
{
    static size_t limit;
    if (has_guard_regions() && !guard_region_refused)
        return SIZE_MAX;
    if (limit == 0) {
        char buffer[32];
        uint64_t mappings;
        struct slice setting = mdbg_read_file("/proc/sys/vm/max_map_count", buffer, sizeof buffer);
        if (!mdbg_slice_number(mdbg_slice_trim(setting), 10, &mappings))
            mappings = 65530;
        /* Each range costs two mappings; a third of them is left for everything else. */
        limit = mappings / 3;
    }
    return limit;
}

size_t mdbg_address_space_limit(void)
{
    return limit_on(RLIMIT_AS);
}

/* The kernel copies a signal mask before it rejects the request, so nothing changes. */
enum {
    NO_SUCH_REQUEST = -1,
    MASK_BYTES = 8
};

bool mdbg_readable(uintptr_t address)
{
    address = round_down(address, MASK_BYTES);
    return address != 0 &&
           SYSCALL(SYS_rt_sigprocmask, NO_SUCH_REQUEST, address, NULL, MASK_BYTES) == -EINVAL;
}

bool mdbg_can_probe_memory(void)
{
    static const uint64_t readable;
    return mdbg_readable((uintptr_t)&readable);
}

bool mdbg_writable(uintptr_t address)
{
    /* Has the kernel add 0 to the word, atomically. */
    enum {
        PRIVATE_WAKE_OP = 133,
        ADD_NOTHING = 1 << 28
    };
    uint32_t unused = 0;
    return SYSCALL(SYS_futex, &unused, PRIVATE_WAKE_OP, 0, 0, round_down(address, sizeof unused),
                   ADD_NOTHING) >= 0;
}
