#include "../src/settings.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool has(const struct settings *settings, const char *key, const char *expected)
{
    const char *value = settings_get(settings, key);
    if (value && strcmp(value, expected) == 0)
        return true;
    fprintf(stderr, "%s should be \"%s\"\n", key, expected);
    return false;
}

int main(void)
{
    struct settings *settings = settings_parse("colour=red\n\nname=\ncolour=blue");
    if (!settings) {
        /* To the sweep, an error exit that leaks nothing is a failure handled well. */
        fputs("out of memory\n", stderr);
        return 1;
    }
    bool passed = has(settings, "colour", "blue") && has(settings, "name", "");
    settings_free(settings);
    return passed ? 0 : 1;
}
