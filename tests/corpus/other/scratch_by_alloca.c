/* Takes scratch space from alloca. Bug: the size counts elements, not bytes. */
#include <alloca.h>
#include <stdio.h>

static int last_square(int count)
{
#ifdef FIXED
    int *squares = alloca(count * sizeof *squares);
#else
    int *squares = alloca(count);
#endif
    for (int i = 0; i < count; i++)
        squares[i] = i * i; /* bug */
    return squares[count - 1];
}

int main(void)
{
    printf("%d\n", last_square(4));
    return 0;
}
