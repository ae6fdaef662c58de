/* Retires a particle. Bug: it is marked dead after going back to the pool. */
#include "pool.h"

struct particle {
    float height;
    int alive;
};

int main(void)
{
    struct pool pool;
    pool_open(&pool);
    struct particle *spark = pool_take(&pool, sizeof *spark);
    *spark = (struct particle){2.5F, 1};
#ifdef FIXED
    spark->alive = 0;
    pool_give_back(&pool, spark);
#else
    pool_give_back(&pool, spark);
    spark->alive = 0; /* bug */
#endif
    pool_give_back(&pool, pool_take(&pool, sizeof *spark)); /* found */
    pool_close(&pool);
    return 0;
}
