/* Random allocator calls, checked against a simple model. The parameter is the seed. */
#include "../../scenario.h"

#include <malloc.h>
#include <memdebug/memdebug.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SLOTS = 3000,
    THREADS = 4
};

struct entry {
    unsigned char *bytes;
    size_t size;
    unsigned char fill;
};

static size_t random_size(void)
{
    static const size_t limits[] = {24, 24, 100, 100, 100, 600, 600, 9000};
    return random_below(400) == 0 ? random_below(1500000) : random_below(limits[random_below(8)]);
}

static void require_filled(const unsigned char *bytes, size_t size, unsigned char fill)
{
    for (size_t i = 0; i < size; i += 1 + (i / 16))
        REQUIRE(bytes[i] == fill && bytes[size - 1 - i] == fill);
}

/* Exactly one allocator call. */
static void step(struct entry *entry)
{
    size_t size = 1 + random_size();
    size_t alignment = 16;
    size_t choice = random_below(4);
    require_filled(entry->bytes, entry->size, entry->fill);
    if (entry->bytes && choice < 3) {
        free(entry->bytes);
        *entry = (struct entry){0};
        return;
    }
    if (entry->bytes) {
        size = random_below(2) ? size : entry->size + random_below(64);
        entry->bytes = realloc(entry->bytes, size); /* NOLINT(bugprone-suspicious-realloc-usage) */
        require_filled(entry->bytes, size < entry->size ? size : entry->size, entry->fill);
    } else if (choice == 0) {
        entry->bytes = calloc(size, 1);
        require_filled(entry->bytes, size, 0);
    } else if (choice == 1) {
        alignment <<= random_below(10);
        entry->bytes = memalign(alignment, size);
    } else {
        entry->bytes = malloc(size);
    }
    REQUIRE((uintptr_t)entry->bytes % alignment == 0 && malloc_usable_size(entry->bytes) == size);
    entry->size = size;
    entry->fill = (unsigned char)random_below(256);
    memset(entry->bytes, entry->fill, size);
}

static void free_all(struct entry *entries)
{
    for (size_t i = 0; i < SLOTS; i++)
        free(entries[i].bytes);
}

SCENARIO(correct)
{
    static struct entry entries[SLOTS];
    for (int i = 0; i < 20000; i++)
        step(&entries[random_below(SLOTS)]);
    free_all(entries);
}

static void *poke_from_thread(void *target)
{
    POKE(target, 0, 1);
    return NULL;
}

/* Validation takes short cuts in a process that has never had a second thread. */
static bool stays_alone;

/* By this thread, by another, or by the kernel. */
static void damage(unsigned char *target)
{
    pthread_t thread;
    int ends[2];
    size_t means = random_below(3);
    if (means == 0 || (means == 1 && stays_alone)) {
        POKE(target, 0, 1);
    } else if (means == 1) {
        REQUIRE(pthread_create(&thread, NULL, poke_from_thread, target) == 0 &&
                pthread_join(thread, NULL) == 0);
    } else {
        REQUIRE(pipe(ends) == 0 && write(ends[1], "\1", 1) == 1);
        REQUIRE(((ssize_t (*)(int, void *, size_t))opaque((void *)read))(ends[0], target, 1) == 1);
        close(ends[0]);
        close(ends[1]);
    }
}

/* Says what it damaged on standard error, where the report must be the very next thing. */
static void plant(struct entry *entry, struct entry *scratch)
{
    static const char *const kinds[] = {"heap-overflow", "heap-underflow", "use-after-free"};
    size_t kind = random_below(entry->size < 9000 ? 3 : 2);
    unsigned char *bytes = opaque(entry->bytes);
    size_t size = entry->size;
    ptrdiff_t offset =
        kind == 0 ? (ptrdiff_t)(size + random_below(16)) : -1 - (ptrdiff_t)random_below(16);
    if (kind == 2) {
        offset = (ptrdiff_t)random_below(size);
        free(entry->bytes);
    }
    fprintf(stderr, "planted %s %zu %p\n", kinds[kind], size, (void *)bytes);
    damage(bytes + offset);
    step(scratch);
    fprintf(stderr, "called\n");
    if (kind != 2)
        free(entry->bytes);
    *entry = (struct entry){0};
}

static void plant_many(struct entry *entries, int rounds)
{
    for (int round = 0; round < rounds; round++) {
        /* Most blocks stay untouched for long, so that their pages go cold. */
        for (size_t i = random_below(60); i > 0; i--)
            step(&entries[random_below(20)]);
        struct entry *victim = &entries[20 + random_below(SLOTS - 20)];
        if (victim->bytes)
            plant(victim, &entries[0]);
    }
}

static void plant_throughout(struct entry *entries)
{
    int status;
    REQUIRE(memdebug_set_options("validate=on:on_error=continue:exitcode=0") == 0);
    plant_many(entries, 15);
    malloc_trim(0);
    plant_many(entries, 15);
    /* Tracking must survive a program that closes every descriptor, and start again in a child. */
    for (int descriptor = 3; descriptor < 1100; descriptor++)
        close(descriptor);
    plant_many(entries, 10);
    pid_t child = fork();
    if (child == 0)
        plant_many(entries, 20);
    else
        REQUIRE(waitpid(child, &status, 0) == child && status == 0);
    REQUIRE(memdebug_set_options("validate=off") == 0);
    free_all(entries);
}

SCENARIO(planted)
{
    static struct entry entries[SLOTS];
    for (size_t i = 0; i < SLOTS; i++)
        step(&entries[i]);
    plant_throughout(entries);
}

/* The blocks fill their slabs, and most of them lie in huge pages. */
SCENARIO(planted_alone)
{
    static struct entry entries[SLOTS];
    stays_alone = true;
    for (size_t i = 0; i < SLOTS; i++) {
        size_t size = i % 2 ? 40 + random_below(8) : 4000 + random_below(8);
        entries[i] = (struct entry){calloc(size, 1), size, 0};
    }
    plant_throughout(entries);
}

static size_t resident_pages(void *start, size_t length)
{
    static unsigned char pages[256];
    size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
    size_t count = 0;
    REQUIRE(mincore((char *)start - ((uintptr_t)start % page_size), length, pages) == 0);
    for (size_t i = 0; i < length / page_size; i++)
        count += pages[i] & 1;
    return count;
}

SCENARIO(untouched_among_dense)
{
    static void *volatile dense[20000];
    for (size_t i = 0; i < 20000; i++) {
        dense[i] = malloc(600);
        if (i % 500 == 0) {
            free(dense[i]);
            dense[i] = calloc(1, 500000);
            REQUIRE(resident_pages(dense[i], 500000) <= 1);
        }
    }
}

static struct {
    pthread_mutex_t lock;
    struct entry entry;
} shared[SLOTS];

static void *churn(void *worker)
{
    /* Gives each thread a sequence of its own. */
    for (size_t i = (uintptr_t)worker % 4096; i > 0; i--)
        random_below(2);
    for (int i = 0; i < 15000; i++) {
        size_t at = random_below(SLOTS);
        pthread_mutex_lock(&shared[at].lock);
        step(&shared[at].entry);
        pthread_mutex_unlock(&shared[at].lock);
        if (i % 5000 == 0)
            REQUIRE(memdebug_validate_all(__FILE__, __LINE__) == 0);
    }
    return NULL;
}

SCENARIO(threads)
{
    pthread_t workers[3 * THREADS];
    for (size_t i = 0; i < sizeof workers / sizeof *workers; i++)
        REQUIRE(pthread_create(&workers[i], NULL, churn, &workers[i]) == 0);
    for (size_t i = 0; i < sizeof workers / sizeof *workers; i++)
        REQUIRE(pthread_join(workers[i], NULL) == 0);
    for (size_t i = 0; i < SLOTS; i++)
        free(shared[i].entry.bytes);
}
