/* Builds an argument list in a pool. Bug: there is no room for the closing NULL. */
#include "pool.h"

#include <stdio.h>

int main(void)
{
    struct pool pool;
    pool_open(&pool);
    size_t count = 2;
#ifdef FIXED
    const char **arguments = pool_take(&pool, (count + 1) * sizeof *arguments);
#else
    const char **arguments = pool_take(&pool, count * sizeof *arguments);
#endif
    arguments[0] = "ls";
    arguments[1] = "-l";
    arguments[count] = NULL;          /* bug */
    puts(arguments[0]);               /* next */
    pool_give_back(&pool, arguments); /* found */
    pool_close(&pool);
    return 0;
}
