/* Linked into a workload to turn on glibc's check of every block on every call. */
#include <mcheck.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void start_pedantic(void)
{
    if (mcheck_pedantic(NULL) != 0) {
        fputs("mcheck_pedantic is not available\n", stderr);
        exit(2);
    }
}

/* mcheck does nothing at exit by itself. */
__attribute__((destructor)) static void check_at_exit(void)
{
    mcheck_check_all();
}
