/* Sums a list. Bug: the last node has no null pointer. */
#include <stdio.h>
#include <stdlib.h>

struct node {
    int value;
    struct node *next;
};

int main(void)
{
    struct node *head = malloc(sizeof *head); /* origin */
    head->value = 3;
#ifdef FIXED
    head->next = NULL;
#endif
    int sum = 0;
    for (const struct node *node = head; node; node = node->next) /* bug */
        sum += node->value;
    printf("%d\n", sum);
    free(head);
    return 0;
}
