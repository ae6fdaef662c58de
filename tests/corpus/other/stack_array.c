/* Keeps the latest readings in a local array. Bug: one too many is stored. */
#include <stdio.h>

int main(void)
{
    short readings[5];
#ifdef FIXED
    int last = 4;
#else
    int last = 5;
#endif
    for (int i = 0; i <= last; i++)
        readings[i] = (short)(last - i); /* bug */
    printf("%d\n", readings[0]);
    return 0;
}
