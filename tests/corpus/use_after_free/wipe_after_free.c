/* Disposes of a key. Bug: it wipes the key after freeing it. */
#include <stdlib.h>
#include <string.h>

static void dispose(char *key, size_t size)
{
#ifdef FIXED
    memset(key, 0, size);
    free(key);
#else
    free(key);            /* freed */
    memset(key, 0, size); /* bug */
#endif
}

int main(void)
{
    char *key = strdup("correct horse battery staple"); /* allocated */
    dispose(key, strlen(key));
    return 0;
}
