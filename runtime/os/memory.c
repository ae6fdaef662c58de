#include "os/memory.h"

#include "os/cpu.h"
#include "os/file.h"

#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

/* Older headers lack these: the first is from Linux 5.14, and the others from 6.13. */
enum {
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

void mdbg_unmap(struct range range)
{
    if (range.end > range.start)
        SYSCALL(SYS_munmap, range.start, range.end - range.start);
}

uintptr_t mdbg_map(size_t bytes, size_t alignment)
{
    size_t padded = bytes + max_size(alignment, mdbg_page_size()) - mdbg_page_size();
    long mapped = SYSCALL(SYS_mmap, NULL, padded, READ_WRITE, ANONYMOUS, -1, 0);
    if (mapped < 0)
        return 0;
    /* Mappings grow downwards, so the highest fit touches its neighbour and merges with it. */
    uintptr_t end = (uintptr_t)mapped + padded;
    uintptr_t start = round_down(end - bytes, alignment);
    mdbg_unmap((struct range){(uintptr_t)mapped, start});
    mdbg_unmap((struct range){start + bytes, end});
    return start;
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

void mdbg_make_writable(struct range range)
{
    SYSCALL(SYS_mprotect, range.start, range.end - range.start, READ_WRITE);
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

bool mdbg_seal(struct range range)
{
    if (range.start == range.end || (has_guard_regions() && advise(range, ADVICE_GUARD_INSTALL)))
        return true;
    advise(range, MADV_DONTNEED);
    return SYSCALL(SYS_mprotect, range.start, range.end - range.start, PROT_NONE) == 0;
}

void mdbg_unseal(struct range range)
{
    if (has_guard_regions())
        advise(range, ADVICE_GUARD_REMOVE);
    mdbg_make_writable(range);
}

size_t mdbg_sealing_limit(void)
{
    static size_t limit;
    if (limit == 0) {
        char buffer[32];
        uint64_t mappings;
        struct slice setting = mdbg_read_file("/proc/sys/vm/max_map_count", buffer, sizeof buffer);
        if (!mdbg_slice_number(mdbg_slice_trim(setting), 10, &mappings))
            mappings = 65530;
        /* Each range costs two mappings; a third of them is left for everything else. */
        limit = has_guard_regions() ? SIZE_MAX : mappings / 3;
    }
    return limit;
}

size_t mdbg_address_space_limit(void)
{
    uint64_t limits[2] = {UINT64_MAX, UINT64_MAX};
    SYSCALL(SYS_prlimit64, 0, RLIMIT_AS, NULL, limits);
    return limits[0];
}

bool mdbg_readable(uintptr_t address)
{
    /* The kernel copies the mask before it rejects the request, so nothing changes. */
    enum {
        NO_SUCH_REQUEST = -1,
        MASK_BYTES = 8
    };
    address = round_down(address, MASK_BYTES);
    return address != 0 &&
           SYSCALL(SYS_rt_sigprocmask, NO_SUCH_REQUEST, address, NULL, MASK_BYTES) != -EFAULT;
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
