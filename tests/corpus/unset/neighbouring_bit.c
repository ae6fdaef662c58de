/* Tests a flag. Bug: only the bit-field beside it was set. */
#include <stdio.h>
#include <stdlib.h>

struct file {
    unsigned readable : 1, writable : 1;
};

int main(void)
{
    struct file *file = malloc(sizeof *file);
    file->readable = 1;
#ifdef FIXED
    file->writable = 0;
#endif
    if (file->writable) /* bug */
        puts("writable");
    free(file);
    return 0;
}
