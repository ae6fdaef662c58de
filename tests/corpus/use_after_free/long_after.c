/* Serves requests while a timer runs. Bug: the timer fires long after its request was freed. */
#include <stdlib.h>

enum {
    BURST = 1000
};

struct request {
    int timed_out;
    char body[1000];
};

static void serve_burst(struct request *overdue)
{
    struct request *requests[BURST];
    for (int i = 0; i < BURST; i++)
        requests[i] = calloc(1, sizeof **requests);
    if (overdue)
        overdue->timed_out = 1; /* bug */
    for (int i = 0; i < BURST; i++)
        free(requests[i]); /* next */
}

int main(void)
{
    struct request *first = calloc(1, sizeof *first); /* allocated */
    struct request *awaiting_timer = first;
    free(first); /* freed */
#ifdef FIXED
    awaiting_timer = NULL;
#endif
    serve_burst(NULL);
    serve_burst(awaiting_timer);
    return 0;
}
