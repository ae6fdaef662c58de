#include "base/intervals.h"

enum {
    BELOW,
    ABOVE
};

static uintptr_t end_of(const struct interval *interval)
{
    return max_size(interval->range.end, interval->range.start + 1);
}

/* A hash of the node's own address serves as its random rank. */
static uint64_t rank_of(const struct interval *interval)
{
    uint64_t hash = (uintptr_t)interval * 0x9e3779b97f4a7c15ULL;
    return (hash ^ hash >> 32) * 0xd6e8feb86659fd93ULL;
}

static int side_of(const struct interval *interval, const struct interval *other)
{
    if (interval->range.start != other->range.start)
        return interval->range.start > other->range.start;
    return (uintptr_t)interval > (uintptr_t)other;
}

static struct interval *updated(struct interval *interval)
{
    interval->highest_end = end_of(interval);
    for (int side = BELOW; side <= ABOVE; side++) {
        if (interval->children[side])
            interval->highest_end =
                max_size(interval->highest_end, interval->children[side]->highest_end);
    }
    return interval;
}

void mdbg_intervals_add(struct interval **root, struct interval *interval)
{
    struct interval *parent = *root;
    if (!parent) {
        interval->children[BELOW] = interval->children[ABOVE] = NULL;
        *root = updated(interval);
        return;
    }
    int side = side_of(interval, parent);
    mdbg_intervals_add(&parent->children[side], interval);
    parent->highest_end = max_size(parent->highest_end, end_of(interval));
    if (parent->children[side] == interval && rank_of(interval) > rank_of(parent)) {
        parent->children[side] = interval->children[!side];
        interval->children[!side] = updated(parent);
        *root = updated(interval);
    }
}

static struct interval *joined(struct interval *lower, struct interval *upper)
{
    if (!lower || !upper)
        return lower ? lower : upper;
    if (rank_of(lower) > rank_of(upper)) {
        lower->children[ABOVE] = joined(lower->children[ABOVE], upper);
        return updated(lower);
    }
    upper->children[BELOW] = joined(lower, upper->children[BELOW]);
    return updated(upper);
}

void mdbg_intervals_remove(struct interval **root, struct interval *interval)
{
    if (*root == interval) {
        *root = joined(interval->children[BELOW], interval->children[ABOVE]);
        return;
    }
    mdbg_intervals_remove(&(*root)->children[side_of(interval, *root)], interval);
    updated(*root);
}

struct interval *mdbg_intervals_find(struct interval *root, struct range range,
                                     interval_test *accepts, void *context)
{
    for (; root && root->highest_end > range.start && range.start < range.end;
         root = root->children[ABOVE]) {
        struct interval *found =
            mdbg_intervals_find(root->children[BELOW], range, accepts, context);
        if (found || root->range.start >= range.end)
            return found;
        if (end_of(root) > range.start && (!accepts || accepts(root, context)))
            return root;
    }
    return NULL;
}
