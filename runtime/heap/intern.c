#include "heap/intern.h"

#include "heap/records.h"

#include <string.h>

struct entry {
    struct entry *next;
    uint64_t hash;
    uint32_t key_size;
    uint32_t record_size;
    uint64_t record[];
};

struct lock mdbg_intern_lock;

static struct record_store store;
static struct entry **buckets;
static size_t bucket_count; /* a power of two */
static size_t entry_count;

static uint64_t mixed(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9e3779b97f4a7c15ULL;
    return hash ^ (hash >> 32);
}

uint64_t mdbg_hash(const void *bytes, size_t size)
{
    uint64_t hash = size;
    uint64_t word;
    size_t at = 0;
    for (; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, (const char *)bytes + at, sizeof word);
        hash = mixed(hash, word);
    }
    if (at == size)
        return hash;
    word = 0;
    memcpy(&word, (const char *)bytes + at, size - at);
    return mixed(hash, word);
}

static void grow(void)
{
    size_t count = max_size(2 * bucket_count, 1024);
    struct entry **grown = (struct entry **)mdbg_records_map(count * sizeof(struct entry *));
    if (!grown)
        return;
    for (size_t i = 0; i < bucket_count; i++) {
        while (buckets[i]) {
            struct entry *entry = buckets[i];
            buckets[i] = entry->next;
            entry->next = grown[entry->hash & (count - 1)];
            grown[entry->hash & (count - 1)] = entry;
        }
    }
    mdbg_records_unmap((void *)buckets, bucket_count * sizeof(struct entry *));
    buckets = grown;
    bucket_count = count;
}

static void *find_or_add(const void *key, size_t key_size, size_t record_size)
{
    if (entry_count >= bucket_count)
        grow();
    if (bucket_count == 0)
        return NULL;
    uint64_t hash = mdbg_hash(key, key_size);
    struct entry **bucket = &buckets[hash & (bucket_count - 1)];
    for (struct entry *entry = *bucket; entry; entry = entry->next) {
        if (entry->hash == hash && entry->key_size == key_size &&
            entry->record_size == record_size && memcmp(entry->record, key, key_size) == 0)
            return entry->record;
    }
    struct entry *entry = mdbg_store_take(&store, sizeof *entry + record_size);
    if (!entry)
        return NULL;
    *entry = (struct entry){*bucket, hash, (uint32_t)key_size, (uint32_t)record_size};
    *bucket = entry;
    entry_count++;
    return memcpy(entry->record, key, key_size);
}

void *mdbg_intern(const void *key, size_t key_size, size_t record_size)
{
    lock_take(&mdbg_intern_lock);
    void *record = find_or_add(key, key_size, record_size);
    lock_release(&mdbg_intern_lock);
    return record;
}

const char *mdbg_intern_string(struct slice string)
{
    return string.length > 0 ? mdbg_intern(string.data, string.length, string.length + 1) : NULL;
}
