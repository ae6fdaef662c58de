/* Sets a window's title. Bug: setting it to itself copies from the string just freed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *title;

static void set_title(const char *text)
{
    size_t size = strlen(text) + 1;
#ifdef FIXED
    if (text == title)
        return;
#endif
    free(title);               /* freed */
    title = malloc(size);      /* allocated */
    memcpy(title, text, size); /* bug */
}

int main(void)
{
    set_title("Untitled document");
    set_title(title);
    puts(title);
    free(title);
    return 0;
}
