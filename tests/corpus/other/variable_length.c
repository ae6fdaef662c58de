/* Copies a name into a variable-length array. Bug: the length leaves out the terminator. */
#include <stdio.h>
#include <string.h>

static void copy(char *to, const char *from)
{
    /* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.strcpy) */
    strcpy(to, from); /* bug */
}

static void greet(const char *name)
{
#ifdef FIXED
    char own[strlen(name) + 1];
#else
    char own[strlen(name)];
#endif
    copy(own, name);
    puts(own);
}

int main(void)
{
    greet("world");
    return 0;
}
