/* Looks up a weekday in a global table. Bug: Sunday is day 7, and the table ends at 6. */
#include <stdio.h>

static int opening_hours[7] = {0, 8, 8, 8, 8, 8, 4};

static int hours_on(int weekday)
{
#ifdef FIXED
    weekday %= 7;
#endif
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn) */
    return opening_hours[weekday]; /* bug */
}

int main(void)
{
    printf("%d\n", hours_on(6) + hours_on(7));
    return 0;
}
