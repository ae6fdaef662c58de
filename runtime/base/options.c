#include "base/options.h"

#include <string.h>

struct options mdbg_options;

enum option_type {
    TYPE_FLAG,
    TYPE_NUMBER,
    TYPE_CHOICE,
    TYPE_TEXT
};

static const struct option {
    const char *name;
    const char *initial;
    const char *form;
    const char *help;
    void *value;
    uint64_t most;
    enum option_type type;
} declared[] = {
#define FLAG(name, initial, help)                                                                  \
    {#name, initial, "on|off", help, &mdbg_options.name, 0, TYPE_FLAG},
#define NUMBER(name, initial, most, help)                                                          \
    {#name, initial, "N", help, &mdbg_options.name, most, TYPE_NUMBER},
#define CHOICE(name, initial, choices, help)                                                       \
    {#name, initial, choices, help, &mdbg_options.name, 0, TYPE_CHOICE},
#define TEXT(name, form, help) {#name, "", form, help, mdbg_options.name, 0, TYPE_TEXT},
#include "base/options.def"
};

static bool set_by_environment[COUNT_OF(declared)];

static int position_in(const char *choices, struct slice word)
{
    struct slice rest = mdbg_slice(choices);
    for (int position = 0; rest.length > 0; position++) {
        struct slice choice = mdbg_slice_split(&rest, '|');
        if (choice.length == word.length && mdbg_spelling_distance(choice, word) == 0)
            return position;
    }
    return -1;
}

static bool read_flag(struct slice value, uint64_t *result)
{
    *result = value.length == 0 || position_in("on|1|true|yes", value) >= 0;
    return *result || position_in("off|0|false|no", value) >= 0;
}

static bool read_number(struct slice value, uint64_t most, uint64_t *result)
{
    unsigned shift = 0;
    if (value.length > 1) {
        struct slice suffix = {value.data + value.length - 1, 1};
        shift = 10 * (unsigned)(position_in("k|m|g", suffix) + 1);
        value.length -= shift != 0;
    }
    if (!mdbg_slice_number(value, 10, result) || *result > most >> shift)
        return false;
    *result <<= shift;
    return true;
}

static bool read_choice(struct slice value, const char *choices, uint64_t *result)
{
    int position = position_in(choices, value);
    uint64_t on;
    /* Sanitizer users write leaks=0. */
    if (position < 0 && value.length > 0 && read_flag(value, &on))
        position = position_in(choices, mdbg_slice(on ? "on" : "off"));
    *result = (uint64_t)position;
    return position >= 0;
}

static bool read_value(const struct option *option, struct slice value, uint64_t *result)
{
    switch (option->type) {
    case TYPE_FLAG:
        return read_flag(value, result);
    case TYPE_NUMBER:
        return read_number(value, option->most, result);
    case TYPE_CHOICE:
        return read_choice(value, option->form, result);
    default:
        return value.length < OPTION_TEXT_CAPACITY;
    }
}

static void store(const struct option *option, struct slice value)
{
    uint64_t number = 0;
    read_value(option, value, &number);
    if (option->type == TYPE_FLAG) {
        *(bool *)option->value = number;
    } else if (option->type == TYPE_NUMBER) {
        *(uint64_t *)option->value = number;
    } else if (option->type == TYPE_CHOICE) {
        *(int *)option->value = (int)number;
    } else {
        /* The terminator goes first, for threads that are reading the old value. */
        ((char *)option->value)[value.length] = '\0';
        memcpy(option->value, value.data, value.length);
    }
}

static void add_quoted(struct text *problem, const char *before, struct slice word)
{
    mdbg_text_add(problem, "%s'", before);
    mdbg_text_add_printable(problem, (struct slice){word.data, min_size(word.length, 80)});
    mdbg_text_add(problem, "'");
}

static void keep_nearer(struct slice *best, struct slice candidate, struct slice word)
{
    if (!best->data ||
        mdbg_spelling_distance(candidate, word) < mdbg_spelling_distance(*best, word))
        *best = candidate;
}

static void explain_bad_value(const struct option *option, struct slice value, struct text *problem)
{
    add_quoted(problem, "bad value ", value);
    mdbg_text_add(problem, " for %s: expected ", option->name);
    if (option->type == TYPE_TEXT) {
        mdbg_text_add(problem, "fewer than %d bytes", OPTION_TEXT_CAPACITY);
    } else if (option->type == TYPE_NUMBER) {
        mdbg_text_add(problem, "a whole number");
        if (option->most != UINT64_MAX)
            mdbg_text_add(problem, " from 0 to %llu", (unsigned long long)option->most);
    } else {
        struct slice nearest = {0};
        for (struct slice rest = mdbg_slice(option->form); rest.length > 0;)
            keep_nearer(&nearest, mdbg_slice_split(&rest, '|'), value);
        mdbg_text_add(problem, "%s; did you mean '%.*s'?", option->form, (int)nearest.length,
                      nearest.data);
    }
}

/* Returns the option if the key names one and the value suits it. */
static const struct option *vet(struct slice key, struct slice value, struct text *problem)
{
    struct slice nearest = {0};
    for (const struct option *option = declared; option < declared + COUNT_OF(declared); option++) {
        uint64_t ignored;
        if (!mdbg_slice_is(key, option->name))
            continue;
        if (read_value(option, value, &ignored))
            return option;
        explain_bad_value(option, value, problem);
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(declared); i++)
        keep_nearer(&nearest, mdbg_slice(declared[i].name), key);
    add_quoted(problem, "unknown option ", key);
    mdbg_text_add(problem, "; did you mean '%s'? MEMDEBUG_OPTIONS=help lists them", nearest.data);
    return NULL;
}

bool mdbg_option_set(struct slice key, struct slice value, enum option_source source,
                     struct text *problem)
{
    const struct option *option = vet(key, value, problem);
    if (!option)
        return false;
    bool *pinned = &set_by_environment[option - declared];
    if (source != OPTIONS_BUILT_IN || !*pinned)
        store(option, value);
    *pinned |= source == OPTIONS_FROM_ENVIRONMENT;
    return true;
}

void mdbg_options_reset(void)
{
    for (size_t i = 0; i < COUNT_OF(declared); i++) {
        store(&declared[i], mdbg_slice(declared[i].initial));
        set_by_environment[i] = false;
    }
}

void mdbg_options_copy(struct options *to, const struct options *from)
{
#undef FLAG
#undef NUMBER
#undef CHOICE
#undef TEXT
#define FLAG(name, ...) to->name = from->name;
#define NUMBER FLAG
#define CHOICE FLAG
#define TEXT(name, ...)                                                                            \
    if (strcmp(to->name, from->name) != 0)                                                         \
        memcpy(to->name, from->name, strlen(from->name) + 1);
#include "base/options.def"
}

#define SEPARATORS ":,\n"

/* A colon before a bare number belongs to the value, as in fail_site=list.c:12. */
static size_t unquoted_length(const char *value)
{
    size_t length = strcspn(value, SEPARATORS);
    while (value[length] == ':') {
        const char *piece = value + length + 1;
        uint64_t line;
        size_t digits = strcspn(piece, SEPARATORS);
        if (!mdbg_slice_number(mdbg_slice_trim((struct slice){piece, digits}), 10, &line))
            break;
        length += 1 + digits;
    }
    return length;
}

/* Returns what follows the setting, or NULL if a quote is not closed. */
static const char *read_setting(const char *list, struct slice *key, struct slice *value)
{
    size_t length = strcspn(list, "=" SEPARATORS);
    *key = mdbg_slice_trim((struct slice){list, length});
    *value = (struct slice){"", 0};
    list += length;
    if (*list++ != '=')
        return list - 1;
    if (*list == '\'' || *list == '"') {
        const char *close = strchr(list + 1, *list);
        if (!close)
            return NULL;
        *value = (struct slice){list + 1, (size_t)(close - list - 1)};
        return close + 1;
    }
    length = unquoted_length(list);
    *value = mdbg_slice_trim((struct slice){list, length});
    return list + length;
}

static enum option_outcome read_list(const char *list, const enum option_source *source,
                                     struct text *problem)
{
    enum option_outcome outcome = OPTIONS_SET;
    while (*(list += strspn(list, SEPARATORS " \t\r")) != '\0') {
        struct slice key;
        struct slice value;
        list = read_setting(list, &key, &value);
        if (!list) {
            add_quoted(problem, "no closing quote in the value of ", key);
            return OPTIONS_BAD;
        }
        if (mdbg_slice_is(key, "help"))
            outcome = OPTIONS_WANT_HELP;
        else if (source ? !mdbg_option_set(key, value, *source, problem)
                        : !vet(key, value, problem))
            return OPTIONS_BAD;
    }
    return outcome;
}

enum option_outcome mdbg_options_parse(const char *list, enum option_source source,
                                       struct text *problem)
{
    if (read_list(list, NULL, problem) == OPTIONS_BAD)
        return OPTIONS_BAD;
    return read_list(list, &source, problem);
}

void mdbg_options_describe(struct text *help)
{
    mdbg_text_add(help, "MEMDEBUG_OPTIONS=key=value:key=value takes these options:\n");
    for (const struct option *option = declared; option < declared + COUNT_OF(declared); option++) {
        mdbg_text_add(help, "  %s=%s", option->name, option->form);
        if (option->initial[0] != '\0')
            mdbg_text_add(help, " (default %s)", option->initial);
        mdbg_text_add(help, "\n      %s\n", option->help);
    }
}

void mdbg_options_add_setting(struct text *list, const char *key, const char *value)
{
    const char *quote = strchr(value, '\'') ? "\"" : "'";
    bool plain =
        mdbg_slice_trim((struct slice){value, unquoted_length(value)}).length == strlen(value);
    if (plain && value[0] != '\'' && value[0] != '"')
        quote = "";
    mdbg_text_add(list, "%s%s=%s%s%s", list->length > 0 ? ":" : "", key, quote, value, quote);
}
