/* Functions that loans.c lends its buffers to. */
#include "borrower.h"

#include <stdlib.h>

int set_byte(char *buffer, long offset)
{
    buffer[offset] = 1; /* set byte */
    return 0;
}

void set_in_second(void *first, char *second, long offset)
{
    (void)first;
    set_byte(second, offset);
}

void dispose(void *block)
{
    free(block);
}

void escape(char *buffer, jmp_buf *place)
{
    (void)buffer;
    if (place)
        longjmp(*place, 1);
}

int count_down(char *buffer, int count, int (*next)(char *, int))
{
    return count ? next(buffer, count - 1) : 0;
}
