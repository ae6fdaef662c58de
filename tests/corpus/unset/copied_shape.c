/* Names a shape that was copied twice. Bug: its kind was never set. */
#include <stdio.h>
#include <stdlib.h>

struct shape {
    enum {
        CIRCLE,
        SQUARE
    } kind;
    double size;
};

static const char *name_of(struct shape shape)
{
    switch (shape.kind) { /* bug */
    case CIRCLE:
        return "circle";
    default:
        return "square";
    }
}

int main(void)
{
    struct shape *first = malloc(sizeof *first); /* origin */
    first->size = 2;
#ifdef FIXED
    first->kind = CIRCLE;
#endif
    struct shape copy = *first;
    free(first);
    puts(name_of(copy));
    return 0;
}
