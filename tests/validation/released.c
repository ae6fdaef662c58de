/* A function as the launcher of release bc8f53c wrote it. Compiled plain, it is that release's
 * object.
 */
#include "others.h"

#include <stddef.h>

struct memdebug_site {
    const char *file;
    int line;
};

void memdebug_register_sites(const struct memdebug_site *sites, size_t count);
void *memdebug_memset(const char *file, int line, size_t room, void *to, int byte, size_t size);

#define PLACE "released.c\000spoil_from_last_release\000\000", 1073741827

void spoil_from_last_release(char *target)
{
    memdebug_memset(PLACE, ~(size_t)0, target - 3, 0, 3);
    *target = 1;
}

__attribute__((constructor(101))) static void memdebug_list_sites(void)
{
    static const struct memdebug_site sites[] = {{PLACE}};
    memdebug_register_sites(sites, sizeof sites / sizeof *sites);
}
