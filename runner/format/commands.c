/* The commands that findings suggest. */
#include "base/print.h"
#include "format/format.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void write_change_of_directory(FILE *out, const char *directory)
{
    char *current = getcwd(NULL, 0);
    size_t length = current ? strlen(current) : 0;
    bool shares_start = length > 1 && strncmp(directory, current, length) == 0;
    if (!current || strcmp(directory, current) != 0) {
        bool is_below = shares_start && directory[length] == '/';
        fputs(is_below ? "cd ." : "cd ", out);
        print_shell_word(out, is_below ? directory + length : directory);
        fputs(" && ", out);
    }
    free(current);
}

char *runnable_command(const json_t *finding, const char *member)
{
    struct builder line;
    FILE *out = builder_open(&line);
    char *directory = restore_bytes(get_text(finding, "directory"));
    /* Another machine's directory would only stop the command. */
    if (*get_text(finding, member) && *directory == '/' && access(directory, X_OK) == 0)
        write_change_of_directory(out, directory);
    free(directory);
    fputs(get_text(finding, member), out);
    return builder_finish(&line);
}
