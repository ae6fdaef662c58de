/* Closes a session. Bug: the log line reads the session after it is freed. */
#include <stdio.h>
#include <stdlib.h>

struct session {
    int id;
    long bytes_sent;
};

int main(void)
{
    struct session *session = malloc(sizeof *session); /* allocated */
    *session = (struct session){7, 5120};
#ifdef FIXED
    printf("closed session %d\n", session->id);
    free(session);
#else
    free(session);                              /* freed */
    printf("closed session %d\n", session->id); /* bug */
#endif
    return 0;
}
