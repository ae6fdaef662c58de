#include "process/options.h"

#include "base/base.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"
#define SEPARATORS ":,\n"

/* One key=value of the user's options. */
struct setting {
    const char *start;
    const char *end;
    size_t key_length;
    const char *value;
    size_t value_length;
};

/* Call with a zeroed setting for the first. Mistakes are the runtime's to report. */
static bool next_setting(struct setting *setting)
{
    const char *at = setting->end ? setting->end : getenv(OPTIONS_VARIABLE);
    if (!at)
        return false;
    setting->start = at += strspn(at, BLANKS SEPARATORS);
    setting->key_length = strcspn(at, "=" BLANKS SEPARATORS);
    at += setting->key_length;
    at += strspn(at, "=" BLANKS);
    bool is_quoted = *at == '"' || *at == '\'';
    setting->value = at + is_quoted;
    setting->value_length = strcspn(setting->value, is_quoted ? (char[]){*at, '\0'} : SEPARATORS);
    at = setting->value + setting->value_length;
    setting->end = at + (is_quoted && *at);
    return *setting->start != '\0';
}

static bool has_key(const struct setting *setting, const char *key)
{
    return setting->key_length == strlen(key) && strncmp(setting->start, key, strlen(key)) == 0;
}

char *options_from_user(void)
{
    char *options = format_string("%s", "");
    for (struct setting setting = {0}; next_setting(&setting);) {
        char *text = format_string("%.*s", (int)(setting.end - setting.start), setting.start);
        if (!has_key(&setting, "report"))
            options_add(&options, text);
        free(text);
    }
    return options;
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
    if (strpbrk(value, BLANKS SEPARATORS "'\""))
        quote = strchr(value, '"') ? "'" : "\"";
    if (*quote && strchr(value, *quote))
        die("cannot pass %s as the %s option: it holds both kinds of quote", value, key);
    char *option = format_string("%s=%s%s%s", key, quote, value, quote);
    options_add(options, option);
    free(option);
}

void options_set_default(char **options, const char *key, const char *value)
{
    char *chosen = options_user_value(key);
    if (!chosen)
        options_set(options, key, value);
    free(chosen);
}

void options_anchor_path(char **options, const char *key)
{
    char *chosen = options_user_value(key);
    char *absolute = chosen && *chosen != '/' ? realpath(chosen, NULL) : NULL;
    if (absolute)
        options_set(options, key, absolute);
    free(absolute);
    free(chosen);
}

char *options_user_value(const char *key)
{
    char *found = NULL;
    for (struct setting setting = {0}; next_setting(&setting);)
        if (has_key(&setting, key)) {
            free(found);
            found = format_string("%.*s", (int)setting.value_length, setting.value);
        }
    return found;
}
