/* Filters messages held in a long-lived pool. Bug: dropped messages are not given back. */
#include "pool.h"

#include <stdio.h>

static struct pool pool;

static void receive(int priority)
{
    int *message = pool_take(&pool, sizeof *message); /* bug */
    *message = priority;
#ifndef FIXED
    if (priority < 2)
        return;
#endif
    printf("priority %d\n", *message);
    pool_give_back(&pool, message);
}

int main(void)
{
    pool_open(&pool);
    for (int priority = 0; priority < 4; priority++)
        receive(priority);
    return 0;
}
