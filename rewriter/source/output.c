#include "source/output.h"

#include "launcher/link.h"
#include "util/files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static bool same_bytes(const struct buffer *one, const struct buffer *other)
{
    return one->size == other->size && (!one->size || !memcmp(one->data, other->data, one->size));
}

bool output_changes(const struct file *file)
{
    return !same_bytes(&file->text, &file->rewritten);
}

static mode_t mode_of(const struct file *file)
{
    struct stat status;
    return stat(file->real_path, &status) == 0 ? status.st_mode & 07777 : 0644;
}

bool output_in_place(const struct file *file)
{
    if (!output_changes(file))
        return true;
    struct buffer now;
    if (file_read(file->real_path, &now) && !same_bytes(&now, &file->text)) {
        complain("%s changed while it was being parsed, so it is not rewritten", file->name);
        return false;
    }
    if (file_replace(file->real_path, &file->rewritten, mode_of(file)))
        return true;
    complain("cannot replace %s: %s", file->name, strerror(errno));
    return false;
}

static const char *copy_path(const char *path, const struct project *project,
                             const struct options *options)
{
    const char *directory = options->output_directory;
    if (text_equal(path, project->root))
        return directory;
    return text_format("%s%s%s", directory, text_ends(directory, "/") ? "" : "/",
                       path_relative(path, project->root));
}

void output_check_directory(const struct project *project, const struct options *options)
{
    struct names originals = {0};
    EACH (file, &project->files)
        names_enter_text(&originals, (*file)->real_path)->value = 1;
    EACH (file, &project->files) {
        EACH (path, &(*file)->paths) {
            const char *target = path_real(copy_path(*path, project, options));
            if (target && names_enter_text(&originals, target)->value)
                die("writing to %s would overwrite the original %s; use -i to rewrite in place",
                    options->output_directory, input_short_name(target));
        }
    }
}

bool output_copy(const struct file *file, const struct project *project,
                 const struct options *options)
{
    EACH (path, &file->paths) {
        const char *target = copy_path(*path, project, options);
        struct buffer old;
        if (file_read(target, &old) && same_bytes(&old, &file->rewritten))
            continue; /* so that make has nothing to do */
        if (!file_make_parents(target) ||
            !file_replace(target, &file->rewritten, (mode_of(file) & 0777) | S_IWUSR)) {
            complain("cannot write %s: %s", target, strerror(errno));
            return false;
        }
    }
    return true;
}

struct recipe {
    const struct project *project;
    const struct options *options;
    strings copied_paths, sources, flags;
    struct names seen;
};

static bool is_new(struct recipe *recipe, const char *flag, const char *value)
{
    return names_enter_text(&recipe->seen, text_format("%s %s", flag, value))->value++ == 0;
}

/* The copy of a file or directory, or NULL if it has none. */
static const char *copied(const struct recipe *recipe, const char *path)
{
    if (recipe->options->action != ACTION_COPY || !path_within(path, recipe->project->root))
        return NULL;
    const char *copy = copy_path(path, recipe->project, recipe->options);
    return file_exists(copy) ? copy : NULL;
}

/* The copies are searched first. The originals stay, for headers that no parse reached. */
static void add_search_path(struct recipe *recipe, const struct input *input,
                            const struct argument *argument)
{
    const char *path = path_absolute(input->directory, argument->value);
    const char *copy = copied(recipe, path);
    bool is_file = text_among(argument->flag, "*-include *-imacros");
    if (!is_new(recipe, argument->flag, path))
        return;
    if (copy)
        STRINGS_ADD(&recipe->copied_paths, argument->flag, copy);
    if (!copy || !is_file)
        STRINGS_ADD(&recipe->flags, argument->flag,
                    file_exists(path) ? input_short_name(path) : argument->value);
}

static void add_input(struct recipe *recipe, const struct input *input)
{
    const char *path = path_absolute(NULL, input->name);
    if (command_file_role(path) != ROLE_HEADER && is_new(recipe, "", path))
        PUSH(&recipe->sources, copied(recipe, path) ? copied(recipe, path) : input->name);
    unsigned kept = ROLE_MACRO | ROLE_DIALECT | ROLE_TARGET;
    if (!input->directory) /* the user typed them for this purpose */
        kept |= ROLE_OTHER | ROLE_LINK_FLAG | ROLE_LINK_INPUT;
    else if (!is_new(recipe, "entry", path))
        return;
    EACH (argument, &input->command.arguments) {
        if (argument->role == ROLE_SEARCH_PATH)
            add_search_path(recipe, input, argument);
        else if (argument->role & kept && is_new(recipe, argument->word, argument->value))
            argument_append(&recipe->flags, argument);
    }
}

const char *output_build_command(const inputs *list, const struct project *project,
                                 const struct options *options)
{
    struct recipe recipe = {.project = project, .options = options};
    EACH (input, list)
        add_input(&recipe, input);
    if (!recipe.sources.count)
        return NULL;
    strings parts[] = {options_compile_flags(options), recipe.copied_paths, recipe.sources,
                       recipe.flags, link_executable_flags(options)};
    strings words = {0};
    PUSH(&words, "cc");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        strings_extend(&words, &parts[i]);
    return strings_shell_line(&words);
}
