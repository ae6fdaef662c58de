/* long_list NODES: exits holding a linked list, and prints the seconds that it spent before exit.
 * It also loses one block, so that the exit status shows that the leak scan ran. */
#include "bench.h"

struct node {
    struct node *next;
    size_t value;
};

static struct node *volatile head;

static void push(size_t value)
{
    struct node *node = need(malloc(sizeof *node));
    *node = (struct node){head, value};
    head = node;
}

int main(int argc, char **argv)
{
    double start = seconds_now();
    push(0);
    head = NULL;
    for (size_t left = number_argument(argc, argv, 1); left > 0; left--)
        push(left);
    printf("%.6f\n", seconds_now() - start);
    return 0;
}
