/* Checks addresses. Bug: the early return skips the free. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int print_domain(const char *address)
{
    char *copy = strdup(address); /* bug */
    char *at = strchr(copy, '@');
    if (!at) {
#ifdef FIXED
        free(copy);
#endif
        return -1;
    }
    puts(at + 1);
    free(copy);
    return 0;
}

int main(void)
{
    print_domain("postmaster");
    print_domain("postmaster@example.org");
    return 0;
}
