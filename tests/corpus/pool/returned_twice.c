/* Cancels a timer. Bug: the clean-up gives it back to the pool a second time. */
#include "pool.h"

int main(void)
{
    struct pool pool;
    pool_open(&pool);
    long *timer = pool_take(&pool, sizeof *timer);
    *timer = 500;
    if (*timer > 100) {
        pool_give_back(&pool, timer);
#ifdef FIXED
        timer = NULL;
#endif
    }
    if (timer)
        pool_give_back(&pool, timer); /* bug */
    pool_close(&pool);
    return 0;
}
