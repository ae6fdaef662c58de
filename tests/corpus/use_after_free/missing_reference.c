/* Shares a texture between two sprites. Bug: the second takes no reference to it. */
#include <stdlib.h>

struct texture {
    int references;
    int width, height;
};

static void release(struct texture *texture)
{
    if (--texture->references == 0) /* bug */
        free(texture);              /* freed */
}

int main(void)
{
    struct texture *player = malloc(sizeof *player); /* allocated */
    *player = (struct texture){1, 64, 64};
    struct texture *shadow = player;
#ifdef FIXED
    shadow->references++;
#endif
    release(player);
    release(shadow);
    return 0;
}
