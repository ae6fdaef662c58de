#include "source/inputs.h"

#include "core/lexer.h"
#include "core/libclang.h"
#include "flags/response.h"
#include "util/files.h"

#include <string.h>

const char *input_short_name(const char *absolute)
{
    const char *here = path_absolute(NULL, ".");
    return path_within(absolute, here) ? path_relative(absolute, here) : absolute;
}

/* `words` start with the compiler, and the user's flags follow them so as to win. */
static struct command read_command(strings words, const char *directory,
                                   const struct options *options)
{
    strings expanded = {0};
    const char *problem = response_expand(&words, directory, &expanded);
    size_t compiler_words = command_compiler_words(&expanded);
    if (!problem)
        problem = response_expand(&options->compiler_words, NULL, &expanded);
    if (problem)
        die("%s", problem);
    struct command command = command_parse(&expanded, compiler_words);
    if (command.incomplete)
        die("the compiler flag %s needs a value", expanded.items[expanded.count - 1]);
    return command;
}

static struct input read_entry(CXCompileCommand entry, const char *build,
                               const struct options *options)
{
    strings words = {0};
    for (unsigned i = 0; i < clang.CompileCommand_getNumArgs(entry); i++) {
        const char *word = libclang_text(clang.CompileCommand_getArg(entry, i));
        if (!text_among(word, "-- --driver-mode=*")) /* libclang adds these */
            PUSH(&words, word);
    }
    struct input input = {
        .path = libclang_text(clang.CompileCommand_getFilename(entry)),
        .directory = path_absolute(build, libclang_text(clang.CompileCommand_getDirectory(entry)))};
    input.name = input_short_name(path_absolute(input.directory, input.path));
    input.command = read_command(words, input.directory, options);
    return input;
}

static inputs read_database(const struct options *options)
{
    const char *build = path_absolute(NULL, options->build_directory);
    if (text_equal(base_name(build), "compile_commands.json"))
        build = path_parent(build);
    const char *path = input_short_name(path_absolute(build, "compile_commands.json"));
    struct buffer content;
    if (!file_read(path, &content))
        die("cannot read %s: %s (CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)", path,
            file_error());
    if (memchr(content.data, 0, content.size))
        die("%s is UTF-16 or binary; save it as UTF-8", path);
    CXCompilationDatabase_Error error = CXCompilationDatabase_NoError;
    CXCompilationDatabase database = clang.CompilationDatabase_fromDirectory(build, &error);
    CXCompileCommands entries =
        error ? NULL : clang.CompilationDatabase_getAllCompileCommands(database);
    if (!entries)
        die("%s is empty or is not a valid compilation database", path);
    inputs listed = {0};
    for (unsigned i = 0; i < clang.CompileCommands_getSize(entries); i++)
        PUSH(&listed, read_entry(clang.CompileCommands_getCommand(entries, i), build, options));
    return listed;
}

/* NULL, or why the file cannot be parsed. */
static const char *file_problem(const char *name)
{
    struct buffer content;
    if (!file_read(name, &content))
        return text_format("cannot read %s: %s", name, file_error());
    if (encoding_problem(name, &content))
        return encoding_problem(name, &content);
    if (command_file_role(name) == ROLE_OTHER_SOURCE)
        return text_format("%s is not C; only C is rewritten", name);
    return NULL;
}

static void add_usable(inputs *usable, struct input input, size_t *refused)
{
    const char *problem = file_problem(input.name);
    if (problem) {
        complain("%s", problem);
        ++*refused;
    } else {
        PUSH(usable, input);
    }
}

/* A file that is compiled in several ways is parsed in each. */
static void add_listed(inputs *usable, const inputs *listed, const char *name, size_t *refused)
{
    const char *real = path_real(name);
    bool found = false;
    EACH (entry, listed) {
        const char *other =
            text_equal(base_name(name), base_name(entry->name)) ? path_real(entry->name) : NULL;
        if (real && other && text_equal(real, other)) {
            add_usable(usable, *entry, refused);
            found = true;
        }
    }
    if (found)
        return;
    const char *problem = file_problem(name);
    complain("%s", problem ? problem : text_format("%s is not in compile_commands.json", name));
    ++*refused;
}

inputs inputs_gather(const struct options *options, size_t *refused)
{
    inputs usable = {0};
    if (!options->build_directory) {
        strings compiler = {0};
        PUSH(&compiler, "cc");
        struct command command = read_command(compiler, NULL, options);
        EACH (file, &options->files)
            add_usable(&usable, (struct input){*file, *file, NULL, command}, refused);
        return usable;
    }
    inputs listed = read_database(options);
    EACH (file, &options->files)
        add_listed(&usable, &listed, *file, refused);
    for (size_t i = 0; i < listed.count && !options->files.count; i++) {
        struct input *entry = &listed.items[i];
        if (command_count(&entry->command, ROLE_C_SOURCE))
            add_usable(&usable, *entry, refused);
        else if (!command_count(&entry->command, ROLE_HEADER))
            warn("%s is not compiled as C, so it is left alone", entry->name);
    }
    if (!usable.count && !*refused)
        die("the compilation database in %s lists no C source", options->build_directory);
    return usable;
}
