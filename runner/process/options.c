#include "process/options.h"

#include "base/base.h"

#include <stdlib.h>
#include <string.h>

#define SEPARATORS ":, \t\n"

static const char *user_options(void)
{
    const char *options = getenv(OPTIONS_VARIABLE);
    return options ? options : "";
}

char *options_from_user(void)
{
    return format_string("%s", user_options());
}

void options_add(char **options, const char *more)
{
    char *joined = format_string("%s%s%s", *options, **options && *more ? ":" : "", more);
    free(*options);
    *options = joined;
}

void options_set(char **options, const char *key, const char *value)
{
    const char *quote = "";
    if (strpbrk(value, SEPARATORS "'\""))
        quote = strchr(value, '"') ? "'" : "\"";
    if (*quote && strchr(value, *quote))
        die("cannot pass %s as the %s option: it holds both kinds of quote", value, key);
    char *option = format_string("%s=%s%s%s", key, quote, value, quote);
    options_add(options, option);
    free(option);
}

char *options_user_value(const char *key)
{
    char *found = NULL;
    for (const char *at = user_options(); *(at += strspn(at, SEPARATORS));) {
        size_t key_length = strcspn(at, "=" SEPARATORS);
        const char *value = at + key_length + (at[key_length] == '=');
        char quote[2] = "";
        if (*value == '"' || *value == '\'')
            quote[0] = *value++;
        size_t length = strcspn(value, *quote ? quote : ":,");
        if (key_length == strlen(key) && strncmp(at, key, key_length) == 0) {
            free(found);
            found = format_string("%.*s", (int)length, value);
        }
        at = value + length + (value[length] != '\0');
    }
    return found;
}
