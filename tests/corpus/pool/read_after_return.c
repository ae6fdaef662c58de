/* Handles an event. Bug: its code is read after it went back to the pool. */
#include "pool.h"

#include <stdio.h>

int main(void)
{
    struct pool pool;
    pool_open(&pool);
    int *event = pool_take(&pool, sizeof *event);
    *event = 13;
#ifdef FIXED
    printf("handled %d\n", *event);
    pool_give_back(&pool, event);
#else
    pool_give_back(&pool, event);
    printf("handled %d\n", *event); /* bug */
#endif
    pool_close(&pool);
    return 0;
}
