#include "data/sources.h"

#include "base/print.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    LARGEST_SOURCE = 64 << 20,
    LONGEST_EXCERPT = 300,
    MOST_DIRECTORIES = 64
};

struct source {
    char *path;
    bool exists;
    bool is_loaded;
    char *text;
    char **lines;
    size_t line_count;
    long long prologue_lines;
};

static void add_directory(struct sources *sources, const char *directory)
{
    if (*directory && json_object_size(sources->directories) < MOST_DIRECTORIES)
        add_to_set(sources->directories, directory);
}

char *source_root(const char *directory)
{
    char *real = realpath(directory, NULL);
    if (!real)
        die("cannot use %s as the source root: %s", directory, strerror(errno));
    char *root = format_string("%s%s", real, strcmp(real, "/") == 0 ? "" : "/");
    free(real);
    return root;
}

/* NOLINTNEXTLINE(misc-no-recursion): Jansson limits the depth. */
void shorten_file_names(json_t *value, const char *root)
{
    const char *file = get_text(value, "file");
    if (strncmp(file, root, strlen(root)) == 0)
        json_object_set_new(value, "file", json_string(file + strlen(root)));
    FOR_EACH (element, value)
        shorten_file_names(element, root);
    const char *name;
    json_t *member;
    json_object_foreach (value, name, member)
        shorten_file_names(member, root);
}

void sources_init(struct sources *sources, const char *root, const struct report *report)
{
    *sources = (struct sources){
        .root = source_root(root), .index = json_object(), .directories = json_object()};
    /* Names are relative to where the compiler ran, which is unknown but often one of these. */
    add_directory(sources, sources->root);
    for (size_t i = 0; i < report->process_count; i++) {
        char *directory = restore_bytes(report->processes[i].directory);
        char *program = restore_bytes(report->processes[i].program);
        add_directory(sources, directory);
        if (*program)
            add_directory(sources, dirname(program));
        free(directory);
        free(program);
    }
}

void sources_free(struct sources *sources)
{
    for (size_t i = 0; i < sources->count; i++) {
        free(sources->files[i].path);
        free(sources->files[i].text);
        free(sources->files[i].lines);
    }
    free(sources->files);
    free(sources->root);
    json_decref(sources->index);
    json_decref(sources->directories);
}

static char *find_file(const struct sources *sources, const char *name)
{
    if (*name == '/')
        return realpath(name, NULL);
    const char *directory;
    json_t *unused;
    json_object_foreach (sources->directories, directory, unused) {
        char *candidate = format_string("%s/%s", directory, name);
        char *real = realpath(candidate, NULL);
        free(candidate);
        if (real)
            return real;
    }
    return NULL;
}

static struct source *source_of(struct sources *sources, const json_t *location)
{
    const char *name = get_text(location, "file");
    size_t position = position_for(sources->index, name, sources->count);
    if (position == sources->count) {
        char *bytes = restore_bytes(name);
        char *real = find_file(sources, bytes);
        sources->files = extend(sources->files, sources->count++, sizeof *sources->files);
        sources->files[position] = (struct source){.path = real ? real : bytes, .exists = real};
        if (real)
            free(bytes);
    }
    return &sources->files[position];
}

static void split_lines(struct source *source, size_t size)
{
    char *line = source->text;
    char *text_end = line + size;
    if (size >= 3 && memcmp(line, "\xef\xbb\xbf", 3) == 0)
        line += 3;
    while (line < text_end) {
        /* Compilers take LF, CR LF and a lone CR for the end of a line. */
        char *end = line;
        while (end < text_end && *end != '\n' && *end != '\r')
            end++;
        char *next = end + 1 + (end + 1 < text_end && end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        if (end - line > LONGEST_EXCERPT)
            memcpy(line + LONGEST_EXCERPT - 3, "...", sizeof "...");
        source->lines = extend(source->lines, source->line_count, sizeof *source->lines);
        source->lines[source->line_count++] = line;
        line = next;
    }
}

static void load(struct source *source)
{
    source->is_loaded = true;
    struct stat status;
    /* Opening a pipe or a device could block. */
    if (!source->exists || stat(source->path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > LARGEST_SOURCE)
        return;
    FILE *in = fopen(source->path, "re");
    if (!in)
        return;
    source->text = allocate((size_t)status.st_size + 1);
    split_lines(source, fread(source->text, 1, (size_t)status.st_size, in));
    fclose(in);
    /* memrewrite -i may add an #include and this line, which hides them both from the compiler. */
    if (source->line_count >= 2 && strcmp(source->lines[1], "#line 1") == 0)
        source->prologue_lines = 2;
}

const char *source_path(struct sources *sources, const json_t *location)
{
    return source_of(sources, location)->path;
}

static const struct source *loaded_source_of(struct sources *sources, const json_t *location)
{
    struct source *source = source_of(sources, location);
    if (!source->is_loaded)
        load(source);
    return source;
}

long long source_physical_line(struct sources *sources, const json_t *location)
{
    return add_counts(get_count(location, "line"),
                      loaded_source_of(sources, location)->prologue_lines);
}

const char *source_line(struct sources *sources, const json_t *location, long long number)
{
    if (!has_source(location) || number < 1)
        return NULL;
    const struct source *source = loaded_source_of(sources, location);
    number = add_counts(number, source->prologue_lines);
    return number <= (long long)source->line_count ? source->lines[number - 1] : NULL;
}
