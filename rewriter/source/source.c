#include "source/source.h"

#include "source/diff.h"
#include "source/output.h"
#include "source/plan.h"
#include "source/workers.h"
#include "util/files.h"

#include <stdio.h>

struct tally {
    size_t sites, files, left_alone, refused;
};

static void print_diff(const struct file *file)
{
    if (!output_changes(file))
        return;
    struct buffer patch = diff_make(path_relative(file->real_path, path_absolute(NULL, ".")),
                                    &file->text, &file->rewritten);
    fwrite(patch.data, 1, patch.size, stdout);
}

static bool deliver(const struct file *file, const struct project *project,
                    const struct options *options)
{
    switch (options->action) {
    case ACTION_COPY:
        return output_copy(file, project, options);
    case ACTION_IN_PLACE:
        return output_in_place(file);
    case ACTION_DIFF:
        print_diff(file);
        return true;
    default:
        EACH (site, &file->sites)
            printf("%s:%u: %s\n", file->name, site->line, site->text);
        return true;
    }
}

static void handle_file(struct file *file, const struct project *project,
                        const struct options *options, struct tally *tally)
{
    plan_file(file, project, options);
    EACH (remark, &file->warnings)
        tell_at(file->name, remark->line, "warning", remark->text);
    EACH (remark, &file->left_alone)
        tell_at(file->name, remark->line, "note", remark->text);
    tally->left_alone += file->left_alone.count;
    if (deliver(file, project, options)) {
        tally->sites += file->sites.count;
        tally->files += file->sites.count > 0;
    } else {
        tally->refused++;
    }
}

static const char *counted(size_t count, const char *noun)
{
    return text_format("%zu %s%s", count, noun, plural((long long)count));
}

static void print_summary(const struct tally *tally, const struct options *options)
{
    printf("Rewrote %s in %s", counted(tally->sites, "call"), counted(tally->files, "file"));
    if (options->action == ACTION_COPY)
        printf(", under %s", options->output_directory);
    if (tally->left_alone)
        printf("; left %zu alone", tally->left_alone);
    if (tally->refused)
        printf("; %s failed", counted(tally->refused, "file"));
    puts(".");
}

int source_run(const struct options *options)
{
    struct tally tally = {0};
    libclang_load();
    inputs list = inputs_gather(options, &tally.refused);
    index_entries found = index_in_parallel(&list, options, &tally.refused);
    struct project project = project_assemble(&list, &found, options);
    if (options->action == ACTION_COPY)
        output_check_directory(&project, options);
    EACH (file, &project.files)
        handle_file(*file, &project, options, &tally);
    bool writes = options->action == ACTION_COPY || options->action == ACTION_IN_PLACE;
    if (writes && (tally.sites || !tally.refused))
        print_summary(&tally, options);
    if (tally.refused)
        return EXIT_MISUSE;
    const char *command = writes ? output_build_command(&list, &project, options) : NULL;
    if (command)
        printf("Build with:\n  %s\n", command);
    return options->action == ACTION_CHECK && tally.sites;
}
