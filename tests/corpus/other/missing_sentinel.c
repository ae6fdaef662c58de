/* Searches a constant table up to its null entry. Bug: the table has none. */
#include <stdio.h>

static const char *const units[] = {
    "B",
    "KiB",
#ifdef FIXED
    NULL,
#endif
};

static int count(const char *const *names)
{
    int found = 0;
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Branch) */
    while (found < 3 && names[found]) /* bug */
        found++;
    return found;
}

int main(void)
{
    printf("%d\n", count(units));
    return 0;
}
