/* Shortens a label. Bug: strncpy leaves a long one unterminated. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show(const char *name, size_t size)
{
    char *label = malloc(size); /* allocated */
    strncpy(label, name, size);
#ifdef FIXED
    label[size - 1] = '\0';
#endif
    printf("%zu characters\n", strlen(label)); /* bug */
    free(label);
}

int main(void)
{
    show("cpu", 8);
    show("temperature", 8);
    return 0;
}
