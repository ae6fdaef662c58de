#include "values/origins.h"

#include "heap/block.h"
#include "heap/intern.h"
#include "values/tallies.h"

struct origin {
    struct origin_key {
        uint64_t line, callers;
    } key;
    struct origin *next;
    const char *variable;
    _Atomic uint32_t site;
};

static struct origin *_Atomic origins;

/* Small numbers are made of 00 and ff. */
bool mdbg_may_be_tag(unsigned char byte)
{
    return byte != 0 && byte != 0xff && byte != NEW_BYTE && byte != FREED_BYTE &&
           byte != GUARD_BYTE;
}

static unsigned char tag_in_round(const struct origin *origin, unsigned round)
{
    uint64_t callers = round >= ROUND_OF_FIRST_CALLER_TAG ? origin->key.callers : 0;
    uint64_t seed[] = {origin->key.line + callers, round};
    while (!mdbg_may_be_tag((unsigned char)(seed[0] = mdbg_hash(seed, sizeof seed))))
        seed[1]++;
    return (unsigned char)seed[0];
}

static uint64_t hash_of(const char *text)
{
    return text ? mdbg_hash(text, mdbg_slice(text).length) : 0;
}

/* Only an address's place in its page is the same in every run. */
static uint64_t hash_of_callers(const struct stack *stack)
{
    uint64_t parts[] = {0, 0};
    for (size_t i = 0; stack && i < stack->count; i++) {
        parts[1] = stack->addresses[i] % ((size_t)4 * KIB);
        parts[0] = mdbg_hash(parts, sizeof parts);
    }
    return parts[0];
}

/* The stack of any one of an origin's callers could be the wrong one. */
static uint32_t without_stack(struct site_key place)
{
    place.stack = NULL;
    return mdbg_site_with(&place);
}

unsigned char mdbg_tag_of(uint32_t site, const char *variable)
{
    const struct site_key *place = &mdbg_site(site)->key;
    if (!place->file)
        return NEW_BYTE;
    uint64_t parts[] = {hash_of(mdbg_base_name(place->file)), hash_of(place->function),
                        (uint64_t)place->line, hash_of(variable)};
    bool by_caller = mdbg_values_round >= ROUND_OF_FIRST_CALLER_TAG;
    struct origin_key key = {mdbg_hash(parts, sizeof parts),
                             by_caller ? hash_of_callers(place->stack) : 0};
    struct origin *origin = mdbg_intern(&key, sizeof key, sizeof *origin);
    if (!origin)
        return NEW_BYTE;
    uint32_t earlier = 0;
    if (atomic_compare_exchange_strong(&origin->site, &earlier, site)) {
        origin->variable = variable ? mdbg_intern_string(mdbg_slice(variable)) : NULL;
        origin->next = origins;
        while (!atomic_compare_exchange_weak(&origins, &origin->next, origin))
            continue;
    } else if (earlier != site && mdbg_site(earlier)->key.stack) {
        origin->site = without_stack(*place);
    }
    return tag_in_round(origin, mdbg_values_round);
}

static bool has_tags(const struct origin *origin, uint64_t tags)
{
    for (unsigned round = ROUND_OF_FIRST_TAG; round <= mdbg_values_round; round++, tags >>= 8)
        if ((unsigned char)tags != 0 && tag_in_round(origin, round) != (unsigned char)tags)
            return false;
    return true;
}

void mdbg_find_origin(uint64_t tags, struct unset_value *value)
{
    const struct origin *found = NULL;
    for (const struct origin *origin = origins; origin; origin = origin->next) {
        if (has_tags(origin, tags)) {
            value->origins++;
            found = origin;
        }
    }
    if (found && value->origins == 1) {
        value->origin = found->site;
        value->variable = found->variable;
    }
}
