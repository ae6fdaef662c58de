/* glibc's mtrace. Each record is written at once, so a crash loses none. */
#include "call/mode.h"
#include "heap/page_map.h"
#include "os/modules.h"
#include "os/process.h"
#include "process/pass_through.h"
#include "process/start.h"
#include "report/notices.h"
#include "report/output.h"

#include <memdebug/mcheck.h>
#include <stdio.h>

enum {
    PLACE_CAPACITY = 1024
};

/* Both are under the report lock. */
DECLARE_MODE(mtrace);

static struct kept_file trace;
static uint64_t first_library_block; /* the lowest number logged, or 0 */

static void stop(void)
{
    mdbg_switch_mode(&mdbg_mtrace_mode, false);
    mdbg_stop_keeping(&trace);
}

static void write_records(struct slice records)
{
    lock_take(&mdbg_report_lock);
    if (trace.open) {
        bool kept = mdbg_still_kept(&trace);
        int error = kept ? mdbg_write_all(trace.descriptor, records) : 0;
        if (!kept || error < 0) {
            stop();
            mdbg_notice("the mtrace log ends early: %s",
                        kept ? mdbg_error_text(error) : "the program closed its descriptor");
        }
    }
    lock_release(&mdbg_report_lock);
}

/* The mtrace script takes a place to be one word. */
static void add_word(struct text *text, const char *name)
{
    for (struct slice rest = mdbg_slice(name); rest.length > 0;) {
        mdbg_text_add_printable(text, mdbg_slice_split(&rest, ' '));
        mdbg_text_add(text, "%s", rest.length > 0 ? "\\x20" : "");
    }
}

static void add_place(struct text *place, const struct site_key *site)
{
    struct module module;
    if (site->file) {
        add_word(place, site->file);
        mdbg_text_add(place, ":%d", (int)site->line);
    } else if (mdbg_module_at(site->address, &module)) {
        add_word(place, module.path);
        mdbg_text_add(place, ":[0x%lx]", site->address - module.bias);
    } else {
        mdbg_text_add(place, "[0x%lx]", site->address);
    }
    for (size_t i = 0; i < place->length; i++)
        place->data[i] = place->data[i] == '\t' ? '?' : place->data[i];
}

static uint64_t library_number_of(uintptr_t address)
{
    struct slot slot;
    return live_block_at(address, &slot) && !(slot.block->status & BLOCK_OWN)
               ? block_number(slot.block)
               : 0;
}

static void note_library_block(uintptr_t address)
{
    uint64_t number = library_number_of(address);
    lock_take(&mdbg_report_lock);
    if (number != 0 && (first_library_block == 0 || number < first_library_block))
        first_library_block = number;
    lock_release(&mdbg_report_lock);
}

static void log_call(const struct call *call, bool freeing, uintptr_t address, size_t size)
{
    char place_buffer[PLACE_CAPACITY];
    char buffer[(2 * PLACE_CAPACITY) + 128];
    struct text place = TEXT_IN(place_buffer);
    struct text records = TEXT_IN(buffer);
    uintptr_t old = (uintptr_t)call->resizing;
    /* Both halves of a realloc are logged with its allocation. */
    if (freeing && old)
        return;
    bool was_busy = busy_begin();
    add_place(&place, &mdbg_site(call->site)->key);
    mdbg_text_add(&records, "@ %s ", place.data);
    if (freeing)
        mdbg_text_add(&records, "- 0x%lx\n", address);
    else if (old && address)
        mdbg_text_add(&records, "< 0x%lx\n@ %s > 0x%lx", old, place.data, address);
    else if (old || address)
        mdbg_text_add(&records, "%c 0x%lx", old ? '!' : '+', old ? old : address);
    else
        mdbg_text_add(&records, "+ (nil)");
    if (!freeing) {
        mdbg_text_add(&records, " %s%zx\n", size > 0 ? "0x" : "", size);
        note_library_block(address);
    }
    write_records(text_slice(&records));
    busy_end(was_busy);
}

static void log_allocation(const struct call *call, uintptr_t address, size_t size)
{
    if (!thread_is_busy())
        log_call(call, false, address, size);
}

static void log_free(const struct call *call, struct block_info block)
{
    log_call(call, true, block.address, block.size);
}

const struct mode mdbg_mtrace_mode = {
    .allocated = log_allocation, .freeing = log_free, .forbids_resize_in_place = mdbg_always_move};

static void start(const char *name)
{
    int descriptor = mdbg_open(name, OPEN_REPLACE);
    if (descriptor < 0 || !mdbg_keep_copy(&trace, descriptor)) {
        mdbg_notice("mtrace cannot write to '%s': %s", name,
                    descriptor < 0 ? mdbg_error_text(descriptor) : "no descriptor is free");
    } else {
        first_library_block = 0;
        mdbg_switch_mode(&mdbg_mtrace_mode, true);
        write_records(mdbg_slice("= Start\n"));
    }
    mdbg_close(descriptor);
}

WEAK void mtrace(void)
{
    const char *name = mdbg_environment("MALLOC_TRACE");
    if (!name)
        return;
    mdbg_start();
    if (slow_reasons() & SLOW_PASS_THROUGH) {
        mdbg_say_why_nothing_is_checked();
        return;
    }
    lock_take(&mdbg_report_lock);
    if (!trace.open)
        start(name);
    lock_release(&mdbg_report_lock);
}

WEAK void muntrace(void)
{
    lock_take(&mdbg_report_lock);
    write_records(mdbg_slice("= End\n"));
    if (trace.open)
        stop();
    lock_release(&mdbg_report_lock);
}

#ifdef __GLIBC__
/* A program cannot free the buffers of the standard streams, so they must not look like leaks.
 * glibc has libc free all that it holds, but here that would come before the search for leaks, and
 * lose the blocks that only libc points to. */
__attribute__((destructor(102))) static void excuse_stream_buffers(void)
{
    if (!trace.open || !mdbg_libc_is_glibc())
        return;
    FILE *const streams[] = {stdin, stdout, stderr};
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        char buffer[32];
        struct text record = TEXT_IN(buffer);
        uintptr_t address = (uintptr_t)streams[i]->_IO_buf_base;
        mdbg_text_add(&record, "- 0x%lx\n", address);
        if (first_library_block != 0 && library_number_of(address) >= first_library_block)
            write_records(text_slice(&record));
    }
}
#endif
