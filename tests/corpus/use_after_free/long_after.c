/* Serves requests while a timer runs. Bug: the timer fires long after its request was freed. */
#include <stdio.h>
#include <stdlib.h>

struct request {
    int timed_out;
    char body[1000];
};

static struct request *awaiting_timer;

static void serve(int number)
{
    struct request *request = calloc(1, sizeof *request); /* allocated */
    if (number == 0)
        awaiting_timer = request;
#ifdef FIXED
    if (awaiting_timer == request)
        awaiting_timer = NULL;
#endif
    free(request); /* freed */
}

int main(void)
{
    for (int number = 0; number < 2000; number++)
        serve(number);
    if (awaiting_timer)
        awaiting_timer->timed_out = 1; /* bug */
    puts("done");
    return 0;
}
