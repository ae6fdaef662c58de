/* Copies a contact, in a program with allocation wrappers. Bug: both copies own one name. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct contact {
    char *name;
    int extension;
};

static char *xstrdup(const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        abort();
    return copy;
}

static void xfree(void *block)
{
    free(block);
}

int main(void)
{
    struct contact desk = {xstrdup("Reception"), 100}; /* allocated */
    struct contact night_desk = desk;
#ifdef FIXED
    night_desk.name = xstrdup(desk.name);
#endif
    printf("%s %d\n", night_desk.name, night_desk.extension);
    xfree(desk.name);       /* freed */
    xfree(night_desk.name); /* bug */
    return 0;
}
