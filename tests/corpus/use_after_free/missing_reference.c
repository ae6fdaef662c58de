/* Shares a texture between two sprites. Bug: the second takes no reference to it. */
#include <stdio.h>
#include <stdlib.h>

struct texture {
    int references;
    int last_frame;
};

static void release(struct texture *texture)
{
    if (--texture->references == 0)
        free(texture); /* freed */
}

int main(void)
{
    struct texture *player = malloc(sizeof *player); /* allocated */
    *player = (struct texture){.references = 1};
    struct texture *shadow = player;
#ifdef FIXED
    shadow->references++;
#endif
    release(player);
    shadow->last_frame = 60; /* bug */
    release(shadow);
    return 0;
}
