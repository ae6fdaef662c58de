/* Looks up a colour. Bug: a failed search leaves the index as it was. */
#include <stdio.h>
#include <string.h>

static const char *const names[] = {"red", "green"};
static const int codes[256] = {31, 32};

static void find(const char *name, unsigned char *index)
{
#ifdef FIXED
    *index = 0;
#endif
    for (unsigned char i = 0; i < 2; i++)
        if (strcmp(names[i], name) == 0)
            *index = i;
}

int main(void)
{
    unsigned char index; /* origin */
    find("blue", &index);
    printf("%d\n", codes[index]); /* bug */
    return 0;
}
