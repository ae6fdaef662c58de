/* word_cache LOOKUPS: a uthash table of strings that evicts its oldest entry when full. */
#include "bench.h"

#include <string.h>
#include <uthash.h>

enum {
    CAPACITY = 50000,
    VOCABULARY = 200000
};

struct entry {
    char *word;
    size_t hits;
    UT_hash_handle hh;
};

static struct entry *table;

static void add(const char *word)
{
    struct entry *entry = need(calloc(1, sizeof *entry));
    entry->word = need(strdup(word));
    HASH_ADD_KEYPTR(hh, table, entry->word, strlen(entry->word), entry);
}

static size_t evict_oldest(void)
{
    struct entry *oldest = table;
    size_t hits = oldest->hits;
    HASH_DEL(table, oldest);
    free(oldest->word);
    free(oldest);
    return hits;
}

int main(int argc, char **argv)
{
    size_t lookups = number_argument(argc, argv, 1);
    uint64_t random = 1;
    size_t hits = 0;
    for (size_t i = 0; i < lookups; i++) {
        char word[32];
        struct entry *found;
        snprintf(word, sizeof word, "word-%u", next_random(&random) % VOCABULARY);
        HASH_FIND_STR(table, word, found);
        if (found)
            found->hits++;
        else
            add(word);
        if (HASH_COUNT(table) > CAPACITY)
            hits += evict_oldest();
    }
    while (table)
        hits += evict_oldest();
    printf("%zu hits\n", hits);
    return 0;
}
