/* Removes the head of a queue. Bug: memcpy moves the rest over itself. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    size_t count = 10;
    int *queue = malloc(count * sizeof *queue);
    for (size_t i = 0; i < count; i++)
        queue[i] = (int)i;
    count--;
#ifdef FIXED
    memmove(queue, queue + 1, count * sizeof *queue);
#else
    memcpy(queue, queue + 1, count * sizeof *queue); /* bug */
#endif
    printf("%d\n", queue[0]);
    free(queue);
    return 0;
}
