/* Counts lines. Bug: the buffer that getline made is never freed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int count_lines(char *text)
{
    FILE *file = fmemopen(text, strlen(text), "r");
    char *line = NULL;
    size_t capacity = 0;
    int count = 0;
    while (getline(&line, &capacity, file) > 0) /* bug */
        count++;
#ifdef FIXED
    free(line);
#endif
    fclose(file);
    return count;
}

int main(void)
{
    printf("%d\n", count_lines("one\ntwo\n") + count_lines("three\n"));
    return 0;
}
