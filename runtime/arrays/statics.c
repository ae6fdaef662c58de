/* The table of guarded static arrays, which follows the loading and unloading of modules. */
#include "arrays/lookup.h"
#include "base/sort.h"
#include "heap/block.h"
#include "os/memory.h"
#include "process/start.h"
#include "report/output.h"

#include <string.h>

/* Changed under the report lock. */
struct static_arrays mdbg_static_arrays;
static struct static_arrays *const all = &mdbg_static_arrays;

static bool reserve(size_t count)
{
    static size_t capacity;
    if (count <= capacity)
        return true;
    size_t bytes = round_up(2 * count * sizeof *all->items, mdbg_page_size());
    struct static_array *items = pointer_to(mdbg_map(bytes, 1));
    if (!items)
        return false;
    if (all->count > 0)
        memcpy(items, all->items, all->count * sizeof *items);
    __atomic_store_n(&all->items, items, __ATOMIC_RELEASE);
    capacity = bytes / sizeof *items;
    return true;
}

static struct range body_of(const struct memdebug_array *array)
{
    return range_from((uintptr_t)array->memdebug_start, array->memdebug_size);
}

/* The program may have a copy of a library's array, or another definition. */
static bool has_its_guards(const struct memdebug_array *array)
{
    return array->memdebug_low_end == array->memdebug_start &&
           (uintptr_t)array->memdebug_high == body_of(array).end;
}

static bool is_lower(const void *one, const void *other)
{
    return ((const struct static_array *)one)->body.start <
           ((const struct static_array *)other)->body.start;
}

static void finish_change(size_t count)
{
    mdbg_sort(all->items, count, sizeof *all->items, is_lower);
    __atomic_store_n(&all->count, count, __ATOMIC_RELEASE);
    all->bounds = (struct range){0, 0};
    if (count > 0)
        all->bounds =
            with_guards((struct range){all->items[0].body.start, all->items[count - 1].body.end});
    all->version++;
}

static void add(const struct memdebug_array *array, const struct memdebug_array *end)
{
    size_t count = all->count;
    if (!reserve(count + (size_t)(end - array)))
        return;
    all->version++;
    for (; array < end; array++) {
        struct range body = body_of(array);
        if (!has_its_guards(array))
            continue;
        if (array->memdebug_is_writable) {
            memset(pointer_to(with_guards(body).start), GUARD_BYTE, MEMDEBUG_ARRAY_GUARD);
            memset(pointer_to(body.end), GUARD_BYTE, MEMDEBUG_ARRAY_GUARD);
        }
        all->items[count++] = (struct static_array){body, (const void *)array->memdebug_site};
    }
    finish_change(count);
}

static void remove_all(const struct memdebug_array *array, const struct memdebug_array *end)
{
    struct range own = {UINTPTR_MAX, 0};
    for (; array < end; array++)
        if (has_its_guards(array))
            own = (struct range){min_size(own.start, body_of(array).start),
                                 max_size(own.end, body_of(array).end)};
    size_t count = 0;
    all->version++;
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].body.start < own.start || all->items[i].body.start > own.end)
            all->items[count++] = all->items[i];
    finish_change(count);
}

void memdebug_add_arrays(struct memdebug_array *first, struct memdebug_array *end)
{
    mdbg_start();
    lock_take(&mdbg_report_lock);
    if (first < end && first->memdebug_users++ == 0)
        add(first, end);
    lock_release(&mdbg_report_lock);
}

void memdebug_remove_arrays(struct memdebug_array *first, struct memdebug_array *end)
{
    lock_take(&mdbg_report_lock);
    if (first < end && --first->memdebug_users == 0)
        remove_all(first, end);
    lock_release(&mdbg_report_lock);
}
