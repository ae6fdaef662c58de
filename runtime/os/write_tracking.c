#include "os/write_tracking.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

/* From <linux/userfaultfd.h> and <linux/fs.h>, which are too old on many machines. */
#define REQUEST_HANDSHAKE 0xc018aa3fUL
#define REQUEST_REGISTER 0xc020aa00UL
#define REQUEST_SCAN 0xc0606610UL
enum {
    USER_MODE_ONLY = 1,
    API_VERSION = 0xaa,
    MODE_WRITE_PROTECT = 2
};
enum {
    FEATURE_UNPOPULATED = 1 << 13,
    FEATURE_ASYNCHRONOUS = 1 << 15
};
enum {
    SCAN_PROTECTS = 1,
    SCAN_NEEDS_TRACKING = 2,
    PAGE_WAS_WRITTEN = 2
};

struct scan_request {
    uint64_t size;
    uint64_t flags;
    uint64_t start;
    uint64_t end;
    uint64_t stopped_at;
    uint64_t regions;
    uint64_t region_capacity;
    uint64_t most_pages;
    uint64_t inverted;
    uint64_t all_of;
    uint64_t any_of;
    uint64_t returned;
};

struct page_region {
    struct range pages;
    uint64_t categories;
};

static struct kept_file faults;
static struct kept_file page_map;
static int tracked_process;

static bool keep(struct kept_file *file, int descriptor)
{
    bool kept = mdbg_keep_copy(file, descriptor);
    mdbg_close(descriptor);
    return kept;
}

bool mdbg_tracking_start(void)
{
    uint64_t handshake[3] = {API_VERSION, FEATURE_UNPOPULATED | FEATURE_ASYNCHRONOUS};
    tracked_process = mdbg_process_id();
    if (keep(&faults, (int)SYSCALL(SYS_userfaultfd, O_CLOEXEC | USER_MODE_ONLY)) &&
        SYSCALL(SYS_ioctl, faults.descriptor, REQUEST_HANDSHAKE, handshake) == 0 &&
        keep(&page_map, mdbg_open_proc("thread-self/pagemap")))
        return true;
    mdbg_tracking_stop();
    return false;
}

void mdbg_tracking_stop(void)
{
    mdbg_stop_keeping(&faults);
    mdbg_stop_keeping(&page_map);
}

bool mdbg_tracking_alive(void)
{
    return mdbg_still_kept(&faults);
}

bool mdbg_track(struct range range)
{
    uint64_t request[4] = {range.start, range.end - range.start, MODE_WRITE_PROTECT};
    return SYSCALL(SYS_ioctl, faults.descriptor, REQUEST_REGISTER, request) == 0;
}

uint64_t mdbg_fault_count(void)
{
    struct rusage usage = {0};
    static uint64_t ever_new = UINT64_MAX;
    if (SYSCALL(SYS_getrusage, RUSAGE_SELF, &usage) != 0)
        return ever_new--;
    return (uint64_t)(usage.ru_minflt + usage.ru_majflt);
}

bool mdbg_tracking_can_list(void)
{
    /* A child made without fork handlers holds descriptors for its parent's memory. */
    return mdbg_process_id() == tracked_process && mdbg_still_kept(&page_map);
}

bool mdbg_written_pages(struct range range, bool protect,
                        void (*visit)(struct range pages, void *context), void *context)
{
    static struct page_region regions[512];
    while (range.start < range.end) {
        struct scan_request request = {.size = sizeof request,
                                       .flags = SCAN_NEEDS_TRACKING | (protect ? SCAN_PROTECTS : 0),
                                       .start = range.start,
                                       .end = range.end,
                                       .regions = (uintptr_t)regions,
                                       .region_capacity = COUNT_OF(regions),
                                       .all_of = PAGE_WAS_WRITTEN,
                                       .returned = PAGE_WAS_WRITTEN};
        long count = SYSCALL(SYS_ioctl, page_map.descriptor, REQUEST_SCAN, &request);
        if (count < 0 || request.stopped_at <= range.start)
            return false;
        for (long i = 0; i < count; i++) {
            visit(regions[i].pages, context);
            /* The search for leaks would take these addresses for pointers. */
            regions[i].pages = (struct range){0};
        }
        range.start = request.stopped_at;
    }
    return true;
}
