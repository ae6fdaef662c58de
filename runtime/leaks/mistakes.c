#include "leaks/mistakes.h"

#include "base/sort.h"
#include "report/output.h"
#include "report/symbols.h"

#include <string.h>

enum {
    LONGEST_PATH = 8,
    /* A line that would give more leaks than this has its paths cut, down to the shortest. */
    MOST_LEAKS_OF_A_LINE = 16,
    SHORTEST_CUT_PATH = 3
};

/* A site's innermost frames, with each recursion reduced to its innermost call. */
struct path {
    const struct finding *finding;
    struct location steps[LONGEST_PATH];
    size_t length;
    size_t leak; /* the index of the one that it joins */
};

static const struct site *site_of(const struct path *path)
{
    return mdbg_site(path->finding->block.allocated_at);
}

static int compare_lines(const struct site *a, const struct site *b)
{
    struct site_key first = a->key;
    struct site_key second = b->key;
    first.stack = second.stack = NULL;
    return memcmp(&first, &second, sizeof first);
}

/* By what a reader would see, not by address: the optimiser copies calls. */
static int compare_steps(const struct location *a, const struct location *b)
{
    const uintptr_t first[] = {(uintptr_t)a->function, (uintptr_t)a->file, (uintptr_t)a->line};
    const uintptr_t second[] = {(uintptr_t)b->function, (uintptr_t)b->file, (uintptr_t)b->line};
    return memcmp(first, second, sizeof first);
}

static size_t steps_in_common(const struct location *a, const struct location *b, size_t most)
{
    size_t count = 0;
    while (count < most && compare_steps(&a[count], &b[count]) == 0)
        count++;
    return count;
}

static size_t in_common(const struct path *a, const struct path *b)
{
    return steps_in_common(a->steps, b->steps, min_size(a->length, b->length));
}

static bool path_precedes(const void *a, const void *b)
{
    const struct path *first = a;
    const struct path *second = b;
    int by_line = compare_lines(site_of(first), site_of(second));
    size_t common = in_common(first, second);
    if (by_line != 0)
        return by_line < 0;
    if (common == min_size(first->length, second->length))
        return first->length < second->length;
    return compare_steps(&first->steps[common], &second->steps[common]) < 0;
}

static void find_frames(const struct site *site, struct frames *frames)
{
    frames->count = 0;
    if (site->key.stack)
        mdbg_frames_of(site->key.stack->addresses, site->key.stack->count, frames);
    /* In stripped code, a caller's address has to stand for its line. */
    for (size_t i = 1; i < frames->count; i++) {
        if (!frames->items[i].function)
            frames->items[i].line = (int)frames->items[i].offset;
    }
}

static bool is_same_function(const struct location *a, const struct location *b)
{
    return a->function == b->function && a->file == b->file && (a->function || a->line == b->line);
}

/* `depth` is that of the deepest stack that was kept. */
static void trace_path(struct path *path, size_t depth)
{
    static struct frames frames;
    find_frames(site_of(path), &frames);
    size_t length = 0;
    size_t after_recursion = 0;
    bool reaches_main = false;
    for (size_t i = 0; i < frames.count; i++) {
        struct location frame = frames.items[i];
        size_t earlier = 0;
        while (earlier < length && !is_same_function(&frames.items[earlier], &frame))
            earlier++;
        if (earlier == length)
            frames.items[earlier] = frame;
        else
            after_recursion = earlier + 1;
        length = earlier + 1;
        reaches_main = frame.function && strcmp(frame.function, "main") == 0;
    }
    /* The stack may have been cut short in the midst of a recursion. */
    if (after_recursion > 0 && !reaches_main && site_of(path)->key.stack->count == depth)
        length = after_recursion;
    path->length = min_size(length, LONGEST_PATH);
    memcpy(path->steps, frames.items, path->length * sizeof *path->steps);
}

static size_t count_distinct(const struct path *paths, size_t count, size_t steps)
{
    size_t distinct = 1;
    for (const struct path *path = paths + 1; path < paths + count; path++)
        distinct += in_common(path - 1, path) < min_size(path[-1].length, steps);
    return distinct;
}

static void cut_paths(struct path *paths, size_t count)
{
    size_t steps = LONGEST_PATH;
    while (steps > SHORTEST_CUT_PATH && count_distinct(paths, count, steps) > MOST_LEAKS_OF_A_LINE)
        steps--;
    for (size_t i = 0; i < count; i++)
        paths[i].length = min_size(paths[i].length, steps);
}

static void compare_stacks(struct leak *leak, const struct path *paths, const struct path *end)
{
    static struct frames shown;
    static struct frames other;
    find_frames(mdbg_site(leak->finding.block.allocated_at), &shown);
    size_t shared = shown.count;
    for (const struct path *path = paths; path < end; path++) {
        find_frames(site_of(path), &other);
        shared = steps_in_common(shown.items, other.items, min_size(shared, other.count));
    }
    leak->details.stacks_differ = shared < shown.count;
    leak->details.shared_frames = shared;
}

static bool is_better_to_show(const struct block_info *a, const struct block_info *b)
{
    bool a_has_stack = mdbg_site(a->allocated_at)->key.stack != NULL;
    bool b_has_stack = mdbg_site(b->allocated_at)->key.stack != NULL;
    return a_has_stack != b_has_stack ? a_has_stack : a->number < b->number;
}

static struct leak *join(struct path *paths, const struct path *end, struct array *leaks)
{
    struct leak *leak = mdbg_array_push(leaks, sizeof *leak);
    if (!leak)
        return NULL;
    *leak = (struct leak){.finding = *paths->finding};
    paths->leak = leaks->count - 1;
    for (struct path *path = paths + 1; path < end; path++) {
        path->leak = paths->leak;
        leak->finding.leaked_blocks += path->finding->leaked_blocks;
        leak->finding.leaked_bytes += path->finding->leaked_bytes;
        if (is_better_to_show(&path->finding->block, &leak->finding.block))
            leak->finding.block = path->finding->block;
    }
    compare_stacks(leak, paths, end);
    return leak;
}

static bool leads_into(const struct path *shorter, const struct path *longer)
{
    return in_common(shorter, longer) == shorter->length;
}

/* The paths of one line, in order. One that is the start of others, as that of a site without a
 * stack is, joins them only if there is no doubt which. */
static bool join_line(struct path *paths, struct path *line_end, struct array *leaks)
{
    cut_paths(paths, (size_t)(line_end - paths));
    for (struct path *end = line_end; end > paths;) {
        const struct path *longest = end - 1;
        struct path *first = end - 1;
        while (
            first > paths && leads_into(first - 1, longest) &&
            (first[-1].length == longest->length || end == line_end || !leads_into(first - 1, end)))
            first--;
        struct leak *leak = join(first, end, leaks);
        if (!leak)
            return false;
        size_t telling = max_size(first > paths ? in_common(first - 1, longest) : 0,
                                  end < line_end ? in_common(end, longest) : 0);
        if (telling > 0 && telling < longest->length)
            leak->details.caller = longest->steps[telling];
        end = first;
    }
    return true;
}

static bool join_lines(struct path *paths, size_t count, struct array *leaks)
{
    size_t depth = 0;
    for (size_t i = 0; i < count; i++) {
        const struct stack *stack = site_of(&paths[i])->key.stack;
        depth = max_size(depth, stack ? stack->count : 0);
    }
    for (size_t i = 0; i < count; i++)
        trace_path(&paths[i], depth);
    mdbg_sort(paths, count, sizeof *paths, path_precedes);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_lines(site_of(&paths[first]), site_of(&paths[end])) == 0)
            end++;
        if (!join_line(paths + first, paths + end, leaks))
            return false;
    }
    return true;
}

static bool has_lower_site(const void *a, const void *b)
{
    return site_of(a)->id < site_of(b)->id;
}

static bool loss_precedes(const void *a, const void *b)
{
    const struct indirect_loss *first = a;
    const struct indirect_loss *second = b;
    if (first->root_site != second->root_site)
        return first->root_site < second->root_site;
    int by_line = compare_lines(mdbg_site(first->site), mdbg_site(second->site));
    return by_line != 0 ? by_line < 0 : first->site < second->site;
}

static void charge(struct leak *leak, struct indirect_line line)
{
    struct leak_details *details = &leak->details;
    if (compare_lines(mdbg_site(line.site), mdbg_site(leak->finding.block.allocated_at)) == 0) {
        leak->finding.leaked_blocks += line.amount.blocks;
        leak->finding.leaked_bytes += line.amount.bytes;
        details->leads_to_own_line = true;
        return;
    }
    details->indirect.blocks += line.amount.blocks;
    details->indirect.bytes += line.amount.bytes;
    for (size_t i = 0; i < MOST_INDIRECT_LINES; i++) {
        struct indirect_line held = details->largest[i];
        if (line.amount.bytes > held.amount.bytes ||
            (line.amount.bytes == held.amount.bytes && line.site < held.site)) {
            details->largest[i] = line;
            line = held;
        }
    }
}

static void charge_losses(struct path *paths, size_t path_count, struct array *all,
                          struct leak *leaks)
{
    struct indirect_loss *losses = (struct indirect_loss *)all->items;
    mdbg_sort(paths, path_count, sizeof *paths, has_lower_site);
    mdbg_sort(losses, all->count, sizeof *losses, loss_precedes);
    /* From here on, `root_site` is the index of the root's leak. */
    for (size_t i = 0, at = 0; i < all->count; i++) {
        while (at + 1 < path_count && site_of(&paths[at])->id < losses[i].root_site)
            at++;
        losses[i].root_site = (uint32_t)paths[at].leak;
    }
    mdbg_sort(losses, all->count, sizeof *losses, loss_precedes);
    for (size_t first = 0, end = 0; first < all->count; first = end) {
        struct indirect_line line = {.site = losses[first].site};
        for (; end < all->count && losses[end].root_site == losses[first].root_site &&
               compare_lines(mdbg_site(losses[end].site), mdbg_site(line.site)) == 0;
             end++) {
            line.amount.blocks += losses[end].blocks;
            line.amount.bytes += losses[end].bytes;
        }
        charge(&leaks[losses[first].root_site], line);
    }
}

static bool is_larger(const void *a, const void *b)
{
    const struct leak *first = a;
    const struct leak *second = b;
    size_t first_bytes = first->finding.leaked_bytes + first->details.indirect.bytes;
    size_t second_bytes = second->finding.leaked_bytes + second->details.indirect.bytes;
    if (first_bytes != second_bytes)
        return first_bytes > second_bytes;
    return first->finding.block.number < second->finding.block.number;
}

bool mdbg_gather_leaks(const struct array *sites, struct array *losses, struct array *leaks)
{
    size_t bytes = sites->count * sizeof(struct path);
    struct path *paths = mdbg_records_map(bytes);
    if (!paths)
        return false;
    for (size_t i = 0; i < sites->count; i++)
        paths[i].finding = (const struct finding *)sites->items + i;
    mdbg_look_up_stacks(sites);
    lock_take(&mdbg_report_lock);
    bool complete = join_lines(paths, sites->count, leaks);
    lock_release(&mdbg_report_lock);
    if (complete)
        charge_losses(paths, sites->count, losses, (struct leak *)leaks->items);
    mdbg_records_unmap(paths, bytes);
    mdbg_sort(leaks->items, leaks->count, sizeof(struct leak), is_larger);
    return complete;
}

void mdbg_look_up_stacks(const struct array *sites)
{
    lock_take(&mdbg_report_lock);
    for (size_t i = 0; i < sites->count; i++) {
        const struct finding *finding = (const struct finding *)sites->items + i;
        const struct stack *stack = mdbg_site(finding->block.allocated_at)->key.stack;
        for (size_t frame = 0; stack && frame < stack->count; frame++)
            mdbg_symbol_wanted(stack->addresses[frame]);
    }
    mdbg_look_up_wanted_symbols();
    lock_release(&mdbg_report_lock);
}
