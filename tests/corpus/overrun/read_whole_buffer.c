/* Collects a message from a pipe. Bug: the second read ignores what the first one used. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(void)
{
    const char message[] = "HEAD and a body that is longer than the buffer";
    size_t capacity = 24;
    int ends[2];
    if (pipe(ends) != 0 || write(ends[1], message, sizeof message) < 0)
        return 1;
    char *buffer = malloc(capacity); /* allocated */
    ssize_t used = read(ends[0], buffer, 4);
#ifdef FIXED
    used += read(ends[0], buffer + used, capacity - used);
#else
    used += read(ends[0], buffer + used, capacity); /* bug */
#endif
    printf("%zd bytes\n", used);
    free(buffer);
    return 0;
}
