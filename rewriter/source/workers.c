#include "source/workers.h"

#include "source/indexer.h"
#include "source/parse.h"
#include "util/files.h"
#include "util/process.h"

#include <stdio.h>
#include <unistd.h>

struct task {
    pid_t child;
    int status;
    const char *index_path, *log_path;
};

static int index_input(const struct input *input, const struct options *options,
                       const struct task *task)
{
    if (input->directory && chdir(input->directory) != 0)
        die("cannot enter %s to parse %s: %s", input->directory, input->name, file_error());
    CXTranslationUnit unit = parse_input(input, options);
    if (!unit)
        return EXIT_MISUSE;
    index_entries found = index_unit(unit, input, options);
    struct buffer packed = index_pack(&found);
    if (!file_write(task->index_path, &packed))
        die("cannot write %s: %s", task->index_path, file_error());
    return 0;
}

static void start(struct task *task, const struct input *input, const struct options *options)
{
    task->index_path = scratch_path("index");
    task->log_path = scratch_path("log");
    task->child = process_fork_with_log(task->log_path);
    if (task->child == 0)
        _exit(index_input(input, options, task));
}

static void finish_any(struct task *tasks, size_t count)
{
    pid_t child = 0;
    int status = process_wait_any(&child);
    for (size_t i = 0; i < count; i++) {
        if (tasks[i].child == child) {
            tasks[i].child = 0;
            tasks[i].status = status;
        }
    }
}

static void show_progress(size_t done, size_t count)
{
    if (!isatty(STDERR_FILENO))
        return;
    int width = fprintf(stderr, "\rParsed %zu of %zu files", done, count);
    if (done == count)
        fprintf(stderr, "\r%*s\r", width, "");
}

static size_t job_count(const struct options *options)
{
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    if (options->jobs || processors < 1)
        return options->jobs ? options->jobs : 1;
    return processors < MAX_CHILDREN ? (size_t)processors : MAX_CHILDREN;
}

static bool collect(const struct task *task, const struct input *input, index_entries *all)
{
    struct buffer text;
    if (file_read(task->log_path, &text))
        fputs(text.data, stderr);
    if (task->status > 128)
        complain("libclang crashed on %s (is it nested very deeply?), so it is not rewritten",
                 input->name);
    if (task->status != 0)
        return false;
    if (!file_read(task->index_path, &text))
        die("cannot read what was found in %s: %s", input->name, file_error());
    index_entries found = index_unpack(&text);
    EACH (entry, &found)
        PUSH(all, *entry);
    return true;
}

index_entries index_in_parallel(const inputs *list, const struct options *options, size_t *refused)
{
    struct task *tasks = memory_new(list->count * sizeof *tasks);
    size_t jobs = job_count(options);
    size_t started = 0;
    for (size_t done = 0; done < list->count; done++) {
        show_progress(done, list->count);
        for (; started < list->count && started < done + jobs; started++)
            start(&tasks[started], &list->items[started], options);
        finish_any(tasks, started);
    }
    show_progress(list->count, list->count);
    index_entries all = {0};
    for (size_t i = 0; i < list->count; i++)
        *refused += !collect(&tasks[i], &list->items[i], &all);
    return all;
}
