#include "launcher/configure.h"

#include "util/files.h"

#include <string.h>

static bool is_test_file(const char *path)
{
    return text_among(base_name(path), "conftest conftest.* cmTC_* CMakeCCompilerId.c") ||
           text_among(path_absolute(NULL, path), "*/CMakeFiles/cmTC_* */meson-private/*");
}

bool configure_is_test(const struct command *command)
{
    EACH (argument, &command->arguments)
        if (argument->role & ROLE_SOURCES && is_test_file(argument->word))
            return true;
    return is_test_file(command_output(command));
}

bool configure_needs_runtime(const struct build *build)
{
    const char *log = scratch_path("log");
    return run_plain(build, (struct redirection){.output = "/dev/null", .errors = log}) != 0 &&
           strstr(run_messages(log), "memdebug_");
}
