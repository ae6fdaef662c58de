#include "command/suggestion.h"

#include "base/print.h"
#include "process/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void write_variable(FILE *out, const char *name, const char *value)
{
    if (!value || !*value)
        return;
    fprintf(out, "%s=", name);
    print_shell_word(out, value);
    fputc(' ', out);
}

static void write_program(FILE *out, const char *name)
{
    /* Without some quotes before the =, a shell would set a variable. */
    if (name[strcspn(name, "=/")] == '=')
        fputs("''", out);
    print_shell_word(out, name);
}

static void set_directory(json_t *record)
{
    char *directory = getcwd(NULL, 0);
    if (!directory)
        return;
    json_t *exact = json_string(directory);
    json_object_set_new(record, "directory", exact ? exact : new_text("%s", directory));
    free(directory);
}

void suggest(json_t *record, const char *member, const char *options, const char *flags,
             char **command)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    write_variable(out, OPTIONS_VARIABLE, options);
    write_variable(out, "MEM_VALIDATE", getenv("MEM_VALIDATE"));
    if (flags) {
        /* As it was called, since it need not be on PATH. */
        write_program(out, program_invocation_name);
        fprintf(out, " run %s -- ", flags);
    }
    write_program(out, command[0]);
    for (char **word = command + 1; *word; word++) {
        fputc(' ', out);
        print_shell_word(out, *word);
    }
    char *line = builder_finish(&builder);
    json_object_set_new(record, member, json_string(line));
    free(line);
    set_directory(record);
}
