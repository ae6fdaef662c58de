#include "heap/usage.h"

#include "heap/arena.h"

enum {
    COUNTERS = 16384,
    MOST_PROBES = 8, /* after which keys share a counter */
    PERIOD_SHIFT = 23
};

struct counter {
    _Alignas(4) uint16_t tag;
    uint8_t period;
    uint8_t uses; /* 0 in a vacant one */
};

static _Atomic(struct counter) counters[1 + COUNTERS + MOST_PROBES];

static struct counter counter_at(size_t index)
{
    return atomic_load_explicit(&counters[index], memory_order_relaxed);
}

uint16_t mdbg_count_use(uint64_t key)
{
    const uint64_t hash = key * 0x9e3779b97f4a7c15ULL;
    const uint16_t tag = (uint16_t)(hash >> 32);
    size_t index = 1 + ((hash >> 48) % COUNTERS);
    struct counter counter = counter_at(index);
    for (int left = MOST_PROBES; left > 0 && counter.uses != 0 && counter.tag != tag; left--)
        counter = counter_at(++index);
    if (counter.uses == USES_WHEN_BUSY)
        return 0;
    uint8_t period =
        (uint8_t)((mdbg_numbers_issued(false) + mdbg_numbers_issued(true)) >> PERIOD_SHIFT);
    uint8_t uses = counter.period == period ? (uint8_t)(counter.uses + 1) : 1;
    atomic_store_explicit(&counters[index], ((struct counter){tag, period, uses}),
                          memory_order_relaxed);
    return (uint16_t)index;
}

unsigned mdbg_uses_of(uint16_t counter)
{
    return counter_at(counter).uses;
}
