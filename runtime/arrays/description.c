#include "arrays/description.h"

#include "arrays/locals.h"
#include "arrays/lookup.h"
#include "base/site_table.h"
#include "call/call.h"
#include "heap/page_map.h"
#include "os/mappings.h"
#include "os/modules.h"

#include <errno.h>

/* Steps over the number and the space after it. */
static size_t take_decimal(const char **text)
{
    size_t number = 0;
    for (; **text != ' '; ++*text)
        number = (number * 10) + (size_t)(**text - '0');
    ++*text;
    return number;
}

enum fault mdbg_array_fault_at(uintptr_t address)
{
    struct module module;
    if (span_at(address))
        return FAULT_HEAP_ARRAY;
    if (mdbg_module_at(address, &module))
        return FAULT_STATIC_ARRAY;
    return mdbg_is_on_a_stack(address) ? FAULT_STACK_ARRAY : FAULT_HEAP_ARRAY;
}

/* `address` is near the array, or else is too low to be one. */
static void describe_array(const unsigned char *site, uintptr_t address, struct finding *finding)
{
    const char *text = site_text(site);
    unsigned home = site_kind(site);
    struct array_info *array = &finding->array;
    finding->fault = home == MEMDEBUG_SITE_STACK_ARRAY ? FAULT_STACK_ARRAY : FAULT_STATIC_ARRAY;
    if (home == MEMDEBUG_SITE_ARRAY_ANYWHERE)
        finding->fault = mdbg_array_fault_at(address);
    array->length = take_decimal(&text);
    array->element_size = take_decimal(&text);
    array->name = text;
    array->is_member = *site & MEMDEBUG_SITE_MEMBER;
    bool was_busy = busy_begin();
    array->declared_at = mdbg_site_of(site_place(site), site_detailed_line(site));
    busy_end(was_busy);
}

void mdbg_describe_index(const unsigned char *site, ptrdiff_t index, uintptr_t detail,
                         struct finding *finding)
{
    const char *text = site_text(site);
    const unsigned char *table = (const unsigned char *)site_place(site) - take_decimal(&text);
    const unsigned char *array = table + take_decimal(&text);
    bool writes = site_kind(site) == MEMDEBUG_SITE_INDEX_WRITE;
    *finding = (struct finding){.access = {.expression = text[0] != '\0' ? text : NULL,
                                           .kind = writes ? ACCESS_WRITE : ACCESS_READ},
                                .array = {.by_index = true, .place = index}};
    describe_array(array, detail, finding);
    if (site_kind(array) != MEMDEBUG_SITE_ARRAY_ANYWHERE)
        finding->array.length = detail;
}

size_t mdbg_room_in_arrays(uintptr_t address)
{
    struct found_array array = {0};
    return find_array(address, &array) ? room_in_body(array.body, address) : SIZE_MAX;
}

void mdbg_explain_array_access(struct access access, struct finding *finding)
{
    struct range range = range_from(access.address, max_size(access.length, 1));
    struct found_array array = {0};
    int saved_errno = errno;
    /* A stale hint is dropped, and may have hidden a good one. */
    for (int tries = 0; !array.site; tries++) {
        if (!mdbg_arrays_are_checked || tries > 2 * HINT_TABLES ||
            !find_array_left_by(range, &array))
            return;
        array.site = array.site ? array.site : mdbg_local_array_site(array.body);
        errno = saved_errno;
    }
    *finding = (struct finding){.access = access};
    describe_array(array.site, access.address, finding);
    finding->array.length = length_of(array.body);
    finding->array.place = (ptrdiff_t)(access.address - array.body.start);
}
