#include "heap/sites.h"

#include "heap/block.h"
#include "heap/intern.h"
#include "heap/records.h"
#include "os/modules.h"

#include <memdebug/calls.h>
#include <stdatomic.h>
#include <string.h>

enum {
    SITES_PER_PAGE = 4096,
    MOST_SITES = 1 << SITE_BITS
};

/* Index entries for wrapper calls use lines below this one, which no real call has. */
enum {
    LINE_OF_FIRST_WRAPPER = LINE_OF_RETURN_ADDRESS - 1
};

/* The entry's file name may have been unloaded and another loaded at its address. */
#define SITE_NEEDS_COMPARING 0x80000000U

struct site_entry {
    _Atomic(const void *) pointer;
    int line;
    _Atomic(uint32_t) id;
};

struct site_index {
    size_t mask;
    size_t count;
    struct site_entry *entries;
};

static struct site unknown_site;
static struct site **pages[MOST_SITES / SITES_PER_PAGE];
static _Atomic(uint32_t) site_count = 1;
static struct record_store store;

static struct site_entry no_entry;
static struct site_index empty_index = {.entries = &no_entry};
static _Atomic(struct site_index *) current_index = &empty_index;

struct site *mdbg_site(uint32_t id)
{
    return id == 0 ? &unknown_site : pages[id / SITES_PER_PAGE][id % SITES_PER_PAGE];
}

uint32_t mdbg_site_count(void)
{
    return site_count;
}

static void give_number(struct site *site)
{
    if (site_count == MOST_SITES)
        return;
    struct site ***page = &pages[site_count / SITES_PER_PAGE];
    if (!*page)
        *page = (struct site **)mdbg_store_take(&store, SITES_PER_PAGE * sizeof(struct site *));
    if (*page) {
        (*page)[site_count % SITES_PER_PAGE] = site;
        site->id = site->plain = site_count++;
    }
}

uint32_t mdbg_site_with(const struct site_key *key)
{
    lock_take(&mdbg_intern_lock);
    struct site *site = mdbg_intern(key, sizeof *key, sizeof *site);
    if (site && site->id == 0)
        give_number(site);
    lock_release(&mdbg_intern_lock);
    return site ? site->id : 0;
}

/* Most stacks have been seen lately, and are found here with no lock. */
static _Atomic(uint32_t) *recent_entry(uint32_t id, const struct stack *stack)
{
    static _Atomic(uint32_t) recent[1024];
    uint64_t hash = id;
    for (size_t i = 0; i < stack->count; i++)
        hash = (hash * 33) + stack->addresses[i];
    return &recent[(hash * 0x9e3779b97f4a7c15ULL >> 48) % COUNT_OF(recent)];
}

uint32_t mdbg_site_with_stack(uint32_t id, const struct stack *stack, bool asked_for)
{
    size_t size = sizeof *stack + (stack->count * sizeof *stack->addresses);
    _Atomic(uint32_t) *recent = recent_entry(id, stack);
    const struct site *seen = mdbg_site(*recent);
    if (!asked_for && seen->plain == id && seen->key.stack &&
        seen->key.stack->count == stack->count && memcmp(seen->key.stack, stack, size) == 0)
        return seen->id;
    struct site_key key = mdbg_site(id)->key;
    lock_take(&mdbg_intern_lock);
    key.stack = mdbg_intern(stack, size, size);
    uint32_t with_stack = mdbg_site_with(&key);
    if (with_stack != 0)
        mdbg_site(with_stack)->plain = asked_for ? with_stack : id;
    lock_release(&mdbg_intern_lock);
    atomic_store_explicit(recent, with_stack, memory_order_release);
    return with_stack != 0 ? with_stack : id;
}

const char *mdbg_site_detail(const char *file, int line, int position)
{
    if (!(line & MEMDEBUG_DETAILED))
        return "";
    for (int skipped = 0; skipped <= position; skipped++)
        file += strlen(file) + 1;
    return file;
}

static const char *copy_of(const char *string)
{
    return mdbg_intern_string(mdbg_slice(string));
}

static uint32_t create_site(const void *pointer, int line)
{
    struct site_key key = {0};
    if (line == LINE_OF_RETURN_ADDRESS) {
        key.address = (uintptr_t)pointer - 1;
    } else if (line <= LINE_OF_FIRST_WRAPPER) {
        key = ((const struct site *)pointer)->key;
        key.via = mdbg_site((uint32_t)(LINE_OF_FIRST_WRAPPER - line));
        key.type = key.type ? key.type : key.via->key.type;
    } else {
        key.file = copy_of(*(const char *)pointer != '\0' ? pointer : "unknown");
        key.line = line & ~MEMDEBUG_DETAILED;
        key.function = copy_of(mdbg_site_detail(pointer, line, 0));
        key.type = copy_of(mdbg_site_detail(pointer, line, 1));
        key.wrapper = copy_of(mdbg_site_detail(pointer, line, 2));
        bool lasting = mdbg_is_permanent_constant((uintptr_t)pointer);
        return key.file ? mdbg_site_with(&key) | (lasting ? 0 : SITE_NEEDS_COMPARING) : 0;
    }
    return mdbg_site_with(&key);
}

static struct site_entry *probe(const struct site_index *index, const void *pointer, int line)
{
    size_t hash = ((uintptr_t)pointer + ((uint64_t)line << 20)) * 0x9e3779b97f4a7c15ULL >> 40;
    for (size_t at = hash;; at++) {
        struct site_entry *entry = &index->entries[at & index->mask];
        const void *found = entry->pointer;
        if (!found || (found == pointer && entry->line == line))
            return entry;
    }
}

static void enter(struct site_index *index, const void *pointer, int line, uint32_t id)
{
    struct site_entry *entry = probe(index, pointer, line);
    index->count += !entry->pointer;
    entry->line = line;
    entry->id = id;
    entry->pointer = pointer;
}

/* Old tables are kept, since other threads may be reading them. */
static bool make_room(void)
{
    const struct site_index *old = current_index;
    if (4 * old->count < old->mask)
        return true;
    size_t capacity = max_size(4 * (old->mask + 1), 1024);
    struct site_index *index =
        mdbg_store_take(&store, sizeof *index + (capacity * sizeof no_entry));
    if (!index)
        return false;
    *index = (struct site_index){.mask = capacity - 1, .entries = (struct site_entry *)(index + 1)};
    for (const struct site_entry *entry = old->entries; entry <= old->entries + old->mask;
         entry++) {
        if (entry->pointer)
            enter(index, entry->pointer, entry->line, entry->id);
    }
    current_index = index;
    return true;
}

/* Gives the number together with SITE_NEEDS_COMPARING. */
static uint32_t search(const void *pointer, int line)
{
    const struct site_entry *entry = probe(current_index, pointer, line);
    if (entry->pointer == pointer && entry->line == line) {
        uint32_t marked = entry->id;
        uint32_t id = marked & ~SITE_NEEDS_COMPARING;
        if (id == marked || (id != 0 && strcmp(mdbg_site(id)->key.file, pointer) == 0))
            return marked;
    }
    lock_take(&mdbg_intern_lock);
    uint32_t id = create_site(pointer, line);
    if (id != 0 && make_room())
        enter(current_index, pointer, line, id);
    lock_release(&mdbg_intern_lock);
    return id;
}

uint32_t mdbg_site_of(const void *pointer, int line)
{
    return search(pointer, line) & ~SITE_NEEDS_COMPARING;
}

uint32_t mdbg_cached_site_of(struct site_cache *cache, const void *pointer, int line)
{
    struct cached_site *entry = site_cache_entry(cache, pointer, line);
    if (entry->pointer == pointer && entry->line == line)
        return entry->id;
    uint32_t id = search(pointer, line);
    if (id != 0 && !(id & SITE_NEEDS_COMPARING))
        *entry = (struct cached_site){pointer, line, id};
    return id & ~SITE_NEEDS_COMPARING;
}

uint32_t mdbg_site_through_wrapper(uint32_t caller, uint32_t inner)
{
    return mdbg_site_of(mdbg_site(caller), LINE_OF_FIRST_WRAPPER - (int)inner);
}
