/* Counts marks in a member array. Bug: the top mark lands in the next member. */
#include <stdio.h>

struct tally {
    int marks[5];
    int total;
};

static void add(struct tally *tally, int mark)
{
#ifdef FIXED
    mark--;
#endif
    tally->marks[mark]++; /* bug */
    tally->total++;
}

int main(void)
{
    struct tally tally = {0};
    add(&tally, 5);
    printf("%d\n", tally.total);
    return 0;
}
