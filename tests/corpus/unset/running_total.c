/* Averages readings. Bug: the total does not start from zero. */
#include <stdio.h>

int main(void)
{
    const int readings[] = {3, 5, 7};
    int total; /* origin */
#ifdef FIXED
    total = 0;
#endif
    for (int i = 0; i < 3; i++)
        total += readings[i]; /* bug */
    printf("%d\n", total / 3);
    return 0;
}
