#include "source/project.h"

#include "util/files.h"
#include "util/names.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct assembly {
    struct project project;
    struct names index;   /* from a path, real or not, to 1 + the file's place */
    const char *boundary; /* headers elsewhere belong to other projects */
    const struct options *options;
};

void remark_add(remarks *list, unsigned line, const char *text)
{
    size_t place = list->count;
    for (size_t i = list->count; i > 0 && list->items[i - 1].line >= line; i--) {
        if (list->items[i - 1].line > line)
            place = i - 1;
        else if (text_equal(list->items[i - 1].text, text))
            return;
    }
    PUSH(list, {0});
    memmove(&list->items[place + 1], &list->items[place],
            (list->count - 1 - place) * sizeof(struct remark));
    list->items[place] = (struct remark){line, text};
}

const char *remark_left_alone(const char *name, const char *reason)
{
    return text_format("'%s' was left alone: %s", name, reason);
}

static struct file *file_at(struct assembly *assembly, const char *path, const char *name)
{
    struct name *known = names_enter_text(&assembly->index, path);
    if (!known->value) {
        const char *real = path_real(path);
        if (!real)
            die("cannot read %s: %s", name, file_error());
        struct name *same = names_enter_text(&assembly->index, real);
        if (!same->value) {
            struct file *file = memory_new(sizeof *file);
            *file = (struct file){.name = name, .real_path = real};
            PUSH(&assembly->project.files, file);
            same->value = assembly->project.files.count;
        }
        known->value = same->value;
    }
    return assembly->project.files.items[known->value - 1];
}

static void adopt(struct assembly *assembly, const char *path, const char *name)
{
    struct file *file = file_at(assembly, path, name);
    if (strings_contain(&file->paths, path))
        return;
    if (!file->text.data) {
        if (!file_read(path, &file->text))
            die("cannot read %s: %s", name, file_error());
        file->tokens = tokens_read(&file->text);
        file->outside = "the file is outside the project";
    }
    bool reached_from_within = name[0] != '/' || strstr(name, "/../");
    if (!path_within(path, assembly->boundary) && !reached_from_within)
        return;
    PUSH(&file->paths, path);
    file->outside = options_exclude(assembly->options, path) ? "the file is excluded" : NULL;
    assembly->project.root = path_common(assembly->project.root, path_parent(path));
}

/* Another compiler or other flags may take a branch that libclang did not, and need its header. */
static void adopt_quoted_includes(struct assembly *assembly, const struct file *file)
{
    EACH (token, &file->tokens.list) {
        if (!file->paths.count || token->kind != '#' || !token->starts_line ||
            !token_is(&file->tokens, token + 1, "include") || token[2].kind != TOKEN_LITERAL ||
            token[2].size < 3)
            continue;
        const char *name = text_copy(file->text.data + token[2].offset + 1, token[2].size - 2);
        const char *path = path_absolute(path_parent(file->paths.items[0]), name);
        struct stat status;
        if (stat(path, &status) == 0 && S_ISREG(status.st_mode))
            adopt(assembly, path, input_short_name(path));
    }
}

static void take_entry(struct assembly *assembly, const struct index_entry *entry)
{
    if (entry->kind == ENTRY_DEFINITION) {
        PUSH(&assembly->project.definitions, *entry);
        return;
    }
    if (entry->kind == ENTRY_FILE) {
        /* A database's compilers run elsewhere, so their names for files mean nothing here. */
        bool from_database = assembly->options->build_directory != NULL;
        adopt(assembly, entry->path, from_database ? input_short_name(entry->path) : entry->detail);
        return;
    }
    struct file *file = file_at(assembly, entry->path, input_short_name(entry->path));
    if (entry->kind == ENTRY_USE)
        PUSH(&file->uses, *entry);
    else if (entry->kind == ENTRY_INCLUDES_FRAGMENT)
        file->includes_fragment = true;
    else if (entry->kind == ENTRY_MISTAKE)
        remark_add(&file->warnings, entry->line, entry->detail);
    else
        remark_add(&file->left_alone, entry->line, remark_left_alone(entry->name, entry->detail));
}

/* The current directory, widened to hold the inputs; but not widened to the whole machine. */
static const char *find_boundary(const inputs *list, const struct options *options)
{
    const char *here = path_absolute(NULL, ".");
    const char *common = NULL;
    EACH (input, list) {
        const char *directory = path_parent(path_absolute(NULL, input->name));
        common = common ? path_common(common, directory) : directory;
    }
    if (!common)
        return here;
    const char *wider = path_common(common, here);
    if (text_equal(wider, "/") && options->build_directory)
        wider = path_common(common, path_absolute(NULL, options->build_directory));
    return text_equal(wider, "/") ? common : wider;
}

static int compare_files(const void *left, const void *right)
{
    return strcmp((*(struct file *const *)left)->name, (*(struct file *const *)right)->name);
}

struct project project_assemble(const inputs *list, const index_entries *found,
                                const struct options *options)
{
    struct assembly assembly = {.boundary = find_boundary(list, options), .options = options};
    struct project *project = &assembly.project;
    project->root = assembly.boundary;
    EACH (entry, found)
        take_entry(&assembly, entry);
    for (size_t i = 0; i < project->files.count; i++)
        adopt_quoted_includes(&assembly, project->files.items[i]);
    sort((void *)project->files.items, project->files.count, sizeof(void *), compare_files);
    return *project;
}
