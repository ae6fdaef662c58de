/* Counts events by month in a table that lasts until exit. Bug: months are numbered from 1. */
#include <stdio.h>
#include <stdlib.h>

static int *latest_day;

static void record(int month, int day)
{
#ifdef FIXED
    latest_day[month - 1] = day;
#else
    latest_day[month] = day; /* bug */
#endif
}

int main(void)
{
    latest_day = calloc(12, sizeof *latest_day); /* allocated */
    record(3, 14);
    record(12, 24);
    printf("%d\n", latest_day[2]); /* next */
    return 0;
}
