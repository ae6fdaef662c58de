/* Frees a list. Bug: it reads each node's link after freeing the node. */
#include <stdlib.h>

struct node {
    struct node *next;
    int value;
};

int main(void)
{
    struct node *list = NULL;
    for (int i = 0; i < 3; i++) {
        struct node *node = malloc(sizeof *node); /* allocated */
        *node = (struct node){list, i};
        list = node;
    }
    while (list) {
        struct node *node = list;
#ifdef FIXED
        list = node->next;
        free(node);
#else
        free(node);        /* freed */
        list = node->next; /* bug */
#endif
    }
    return 0;
}
