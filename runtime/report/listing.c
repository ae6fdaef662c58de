#include "report/listing.h"

#include "base/sort.h"
#include "check/guards.h"
#include "heap/arena.h"
#include "heap/records.h"
#include "heap/spans.h"
#include "os/file.h"
#include "report/output.h"

#include <errno.h>

enum {
    LINE_CAPACITY = 1024
};

static void add_site(struct text *line, const struct site_key *site)
{
    mdbg_text_add_printable(line, mdbg_slice(site->file ? site->file : "unknown"));
    mdbg_text_add(line, " %d", (int)site->line);
}

static struct slice ended(struct text *line)
{
    line->data[line->length] = '\n';
    return (struct slice){line->data, line->length + 1};
}

void mdbg_trace_line(const char *verb, uintptr_t address, size_t size, uint32_t site)
{
    char buffer[LINE_CAPACITY];
    struct text line = TEXT_IN(buffer);
    mdbg_text_add(&line, "%s %lx %zu ", verb, address, size);
    add_site(&line, &mdbg_site(site)->key);
    mdbg_log(ended(&line));
}

struct collection {
    struct array blocks;
    bool incomplete;
};

static void collect(struct slot slot, void *context)
{
    struct collection *collection = context;
    if (!(slot.block->status & BLOCK_OWN))
        return;
    struct block_info *added = mdbg_array_push(&collection->blocks, sizeof *added);
    if (added)
        *added = mdbg_block_info(slot);
    collection->incomplete |= !added;
}

static bool is_newer(const void *a, const void *b)
{
    return ((const struct block_info *)a)->number > ((const struct block_info *)b)->number;
}

int mdbg_list_live_blocks(int descriptor)
{
    struct collection collection = {0};
    mdbg_heap_lock();
    mdbg_each_live_block(collect, &collection);
    mdbg_heap_unlock();
    struct block_info *blocks = (struct block_info *)collection.blocks.items;
    mdbg_sort(blocks, collection.blocks.count, sizeof *blocks, is_newer);
    int error = collection.incomplete ? -ENOMEM : 0;
    for (size_t i = 0; i < collection.blocks.count && error >= 0; i++) {
        const struct site_key *site = &mdbg_site(blocks[i].allocated_at)->key;
        char buffer[LINE_CAPACITY];
        struct text line = TEXT_IN(buffer);
        mdbg_text_add(&line, "%8lx - %8lx  %7zu @ ", blocks[i].address,
                      blocks[i].address + blocks[i].size - 1, blocks[i].size);
        add_site(&line, site);
        mdbg_text_add(&line, " ");
        mdbg_text_add_printable(&line, mdbg_slice(site->tag ? site->tag : ""));
        error = mdbg_write_all(descriptor, ended(&line));
    }
    mdbg_array_free(&collection.blocks);
    return error < 0 ? error : 0;
}

static void add_total(struct text *text, const char *label, int64_t value)
{
    enum {
        LABEL_WIDTH = 25
    };
    int padding = LABEL_WIDTH - (int)mdbg_slice(label).length;
    mdbg_text_add(text, "%s%*s %10ld\n", label, padding, "", value);
}

void mdbg_add_totals(struct text *text)
{
    mdbg_heap_lock();
    struct tally totals = mdbg_heap_totals();
    mdbg_heap_unlock();
    add_total(text, "total mallocs", totals.allocations);
    add_total(text, "total frees", totals.frees);
    add_total(text, "current packets allocated", totals.allocations - totals.frees);
    add_total(text, "current bytes allocated", totals.bytes);
    add_total(text, "maximum packets allocated", totals.peak_blocks);
    add_total(text, "maximum bytes allocated", totals.peak_bytes);
}
