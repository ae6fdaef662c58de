/* Plays a list of tracks. Bug: each track is freed, but its title is not. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct track {
    struct track *next;
    char *title;
};

static struct track *prepend(struct track *list, const char *title)
{
    struct track *track = malloc(sizeof *track);
    if (!track)
        exit(1);
    track->title = strdup(title);
    if (!track->title)
        exit(1);
    track->next = list;
    return track;
}

int main(void)
{
    struct track *list = prepend(prepend(prepend(NULL, "Finale"), "Adagio"), "Overture");
    while (list) {
        struct track *played = list;
        printf("playing %s\n", played->title);
        list = played->next;
        free(played);
    }
    return 0;
}
