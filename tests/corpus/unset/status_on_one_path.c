/* Parses a number. Bug: the status is set only when parsing fails. */
#include <stdio.h>
#include <stdlib.h>

static int parse(const char *text, long *number)
{
    int status; /* origin */
    char *end;
    *number = strtol(text, &end, 10);
    if (*end)
        status = -1;
#ifdef FIXED
    else
        status = 0;
#endif
    return status;
}

int main(void)
{
    long number;
    if (parse("42", &number) != 0) /* bug */
        puts("not a number");
    return 0;
}
