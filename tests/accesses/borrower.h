#ifndef BORROWER_H
#define BORROWER_H

#include <setjmp.h>

int set_byte(char *buffer, long offset);
void set_in_second(void *first, char *second, long offset);
void dispose(void *block);
void escape(char *buffer, jmp_buf *place);
int count_down(char *buffer, int count, int (*next)(char *, int));

#endif
