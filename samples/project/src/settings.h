#ifndef SETTINGS_H
#define SETTINGS_H

struct settings;

/* Parses lines of the form key=value. Returns NULL when memory runs out. */
struct settings *settings_parse(const char *text);

/* The last value given for a key, or NULL. */
const char *settings_get(const struct settings *settings, const char *key);

void settings_free(struct settings *settings);

#endif
