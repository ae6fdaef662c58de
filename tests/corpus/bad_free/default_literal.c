/* Replaces a setting. Bug: its first value is a string literal. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *editor;

static void set_editor(const char *name)
{
    free(editor); /* bug */
    editor = strdup(name);
}

int main(void)
{
#ifdef FIXED
    editor = strdup("vi");
#else
    editor = "vi";
#endif
    set_editor("nano");
    puts(editor);
    free(editor);
    return 0;
}
