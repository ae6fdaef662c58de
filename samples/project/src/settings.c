#include "settings.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    struct entry *next;
    char *key;
    char *value;
};

struct settings {
    struct entry *newest;
};

static void free_entry(struct entry *entry)
{
    free(entry->key);
    free(entry->value);
    free(entry);
}

static bool add_line(struct settings *settings, const char *line, size_t length)
{
    const char *equals = memchr(line, '=', length);
    if (!equals)
        return true;
    size_t key_length = (size_t)(equals - line);
    struct entry *entry = malloc(sizeof *entry);
    if (!entry)
        return false;
    entry->key = strndup(line, key_length);
    entry->value = strndup(equals + 1, length - key_length - 1);
    if (!entry->key || !entry->value) {
        free_entry(entry);
        return false;
    }
    entry->next = settings->newest;
    settings->newest = entry;
    return true;
}

struct settings *settings_parse(const char *text)
{
    struct settings *settings = calloc(1, sizeof *settings);
    if (!settings)
        return NULL;
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (!add_line(settings, text, length)) {
            settings_free(settings);
            return NULL;
        }
        text += length + strspn(text + length, "\n");
    }
    return settings;
}

const char *settings_get(const struct settings *settings, const char *key)
{
    for (const struct entry *entry = settings->newest; entry; entry = entry->next) {
        if (strcmp(entry->key, key) == 0)
            return entry->value;
    }
    return NULL;
}

void settings_free(struct settings *settings)
{
    while (settings->newest) {
        struct entry *entry = settings->newest;
        settings->newest = entry->next;
        free_entry(entry);
    }
    free(settings);
}
