/* Grows a stack of scopes. Bug: a pointer into the old array is used after realloc. */
#include <stdio.h>
#include <stdlib.h>

struct scope {
    int variables;
    int children;
};

int main(void)
{
    struct scope *scopes = calloc(2, sizeof *scopes); /* allocated */
    struct scope *parent = &scopes[1];
    scopes = realloc(scopes, 64 * sizeof *scopes); /* freed */
#ifdef FIXED
    parent = &scopes[1];
#endif
    parent->children = 1;               /* bug */
    printf("%d\n", scopes[1].children); /* next */
    free(scopes);
    return 0;
}
