/* Destroys a job that never ran. Bug: its output pointer was never set. */
#include <stdio.h>
#include <stdlib.h>

struct job {
    int id;
    char *output;
};

int main(void)
{
    struct job *job = malloc(sizeof *job);
    job->id = 1;
#ifdef FIXED
    job->output = NULL;
#endif
    printf("job %d cancelled\n", job->id);
    /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage) */
    free(job->output); /* bug */
    free(job);
    return 0;
}
