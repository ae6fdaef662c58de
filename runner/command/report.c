/* memdebug report */
#include "command/command.h"
#include "data/reader.h"
#include "format/format.h"
#include "format/suppressions.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const struct syntax SYNTAX = {
    "usage: memdebug report [OPTION...] FILE...\n"
    "\n"
    "Merges findings files and writes one report to standard output. FILE may be -.\n"
    "\n"
    "  --format FORMAT    text (the default), json, sarif, junit, html, or\n"
    "                     suppressions: a file that ignores just these findings\n"
    "  --source-root DIR  where to look for sources, and what paths in sarif,\n"
    "                     junit and html are relative to\n"
    "                     (default: the current directory)\n"
    "\n"
    "Exit status: 0 if the report was written, with or without findings; otherwise 2.\n",
    ":h",
    (const struct option[]){{"format", required_argument, NULL, 'f'},
                            {"source-root", required_argument, NULL, 's'},
                            {"help", no_argument, NULL, 'h'},
                            {0}},
};

static const char *const FORMATS[] = {"text", "json", "sarif", "junit", "html", "suppressions"};
/* Suppressions are made from the records, so they have no writer of this kind. */
static report_writer *const WRITERS[COUNT_OF(FORMATS)] = {write_text,  write_json, write_sarif,
                                                          write_junit, write_html, NULL};

struct merge {
    struct report report;
    char *dropped_prefix; /* Of file names; NULL to keep them as they are. */
    json_t *suppressions; /* NULL unless they are wanted. */
};

static void merge_record(json_t *record, void *context)
{
    struct merge *merge = context;
    if (merge->dropped_prefix)
        shorten_file_names(record, merge->dropped_prefix);
    if (merge->suppressions)
        suppressions_add(merge->suppressions, record);
    report_add(record, &merge->report);
}

/* Overlapping wildcards must not double the totals. */
static bool was_read(json_t *files_read, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    char key[48];
    snprintf(key, sizeof key, "%llx %llx", (unsigned long long)status.st_dev,
             (unsigned long long)status.st_ino);
    return !add_to_set(files_read, key);
}

static bool read_all(struct merge *merge, char **paths)
{
    struct report *report = &merge->report;
    json_t *files_read = json_object();
    bool usable = true;
    for (; *paths; paths++) {
        if (was_read(files_read, *paths))
            continue;
        size_t processes_before = report->process_count;
        report_next_file(report);
        if (strcmp(*paths, "-") == 0 ? !read_stream(stdin, "standard input", merge_record, merge)
                                     : !read_file(*paths, merge_record, merge))
            usable = false;
        else if (report->process_count == processes_before)
            warn("%s has no records: no instrumented program wrote to it", *paths);
    }
    json_decref(files_read);
    return usable;
}

int command_report(int argc, char **argv)
{
    report_writer *write_report = write_text;
    const char *root = ".";
    for (int option; (option = next_option(argc, argv, &SYNTAX)) != -1;)
        if (option == 'f')
            write_report = WRITERS[choice_of("--format", FORMATS, COUNT_OF(FORMATS))];
        else
            root = optarg;

    /* These are read on other machines, where the checkout's place is only noise. */
    bool is_portable = write_report != write_text && write_report != write_json;
    struct merge merge = {.dropped_prefix = is_portable ? source_root(root) : NULL,
                          .suppressions = write_report ? NULL : json_object()};
    report_init(&merge.report);
    bool usable = read_all(&merge, operands(argc, argv, "the findings file"));
    if (usable && !write_report) {
        write_suppressions(stdout, merge.suppressions, &merge.report);
    } else if (usable) {
        struct sources sources;
        report_finish(&merge.report);
        sources_init(&sources, root, &merge.report);
        write_report(stdout, &merge.report, &sources);
        sources_free(&sources);
    }
    report_free(&merge.report);
    json_decref(merge.suppressions);
    free(merge.dropped_prefix);
    return usable ? EXIT_SUCCESS : EXIT_MISUSE;
}
