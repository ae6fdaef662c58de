/* memdebug faults */
#include "command/command.h"
#include "command/sweep.h"
#include "format/format.h"
#include "process/options.h"

#include <sched.h>
#include <stdlib.h>

enum {
    MOST_PARALLEL_RUNS = 4096,
    LONGEST_TIMEOUT = 1000000
};

static const struct syntax SYNTAX = {
    "usage: memdebug faults [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "\n"
    "Runs COMMAND to learn its allocation sites, then once more for each site with that\n"
    "allocation failing. Reports the runs that crash, leak, corrupt the heap or hang.\n"
    "\n"
    "  --each UNIT    what gets a run: site (the default), stack or allocation\n"
    "  --persist      after the first failure, fail every later allocation too\n"
    "  --region       fail only between memdebug_faults_begin() and memdebug_faults_end()\n"
    "  --files GLOB   fail only allocations in matching source files\n"
    "  -j, --jobs N   runs at a time (default: one for each processor)\n"
    "  --timeout S    seconds after which a run has hung\n"
    "                 (default: 10 more than ten times the first run)\n"
    "  --report FILE  write the results for 'memdebug report'\n"
    "\n"
    "Exit status: 0 when clean, 1 with findings, 2 on misuse.\n",
    "+:hj:",
    (const struct option[]){{"each", required_argument, NULL, 'e'},
                            {"persist", no_argument, NULL, 'p'},
                            {"region", no_argument, NULL, 'g'},
                            {"files", required_argument, NULL, 'f'},
                            {"jobs", required_argument, NULL, 'j'},
                            {"timeout", required_argument, NULL, 't'},
                            {"report", required_argument, NULL, 'r'},
                            {"help", no_argument, NULL, 'h'},
                            {0}},
};

static const char *const UNITS[] = {
    [EACH_SITE] = "site", [EACH_STACK] = "stack", [EACH_ALLOCATION] = "allocation"};

static size_t processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

static size_t job_count(void)
{
    double number = number_of("--jobs", MOST_PARALLEL_RUNS);
    if (number != (double)(size_t)number)
        die("--jobs takes a whole number, not '%s'", optarg);
    return (size_t)number;
}

static void read_command_line(struct sweep *sweep, int argc, char **argv)
{
    const char *report_path = NULL;
    bool has_files = false;
    for (int option; (option = next_option(argc, argv, &SYNTAX)) != -1;)
        switch (option) {
        case 'e':
            sweep->unit = (enum sweep_unit)choice_of("--each", UNITS, COUNT_OF(UNITS));
            break;
        case 'p':
            options_set(&sweep->options, "fail_persist", "on");
            break;
        case 'g':
            options_set(&sweep->options, "fail_region", "on");
            break;
        case 'f':
            if (has_files)
                die("--files takes one pattern, and can be given only once");
            has_files = true;
            options_set(&sweep->options, "fail_files", optarg);
            break;
        case 'j':
            sweep->parallel_runs = job_count();
            break;
        case 't':
            sweep->timeout = number_of("--timeout", LONGEST_TIMEOUT);
            break;
        case 'r':
            report_path = optarg;
            break;
        }
    sweep->command = operands(argc, argv, "the command to run");
    results_open(&sweep->results, report_path);
}

static int conclude(const struct sweep *sweep)
{
    const struct report *report = &sweep->results.report;
    long long missed = report->sites.runs[OUTCOME_MISSED];
    if (missed)
        warn("%lld run%s never came to the allocation to fail: the command differs from run to "
             "run, runs disturb each other (try -j1), or --timeout is too short",
             missed, plural(missed));
    if (report->error_count)
        return EXIT_FINDINGS;
    /* A sweep that failed nothing has proved nothing. */
    return missed == sites_run_count(&report->sites) ? EXIT_MISUSE : EXIT_SUCCESS;
}

int command_faults(int argc, char **argv)
{
    struct sweep sweep = {.options = options_from_user(),
                          .parallel_runs = processor_count(),
                          .baseline = json_object(),
                          .targets = json_array()};
    read_command_line(&sweep, argc, argv);
    jobs_begin();
    sweep.input = input_for_many_runs();

    int status = sweep_learn(&sweep);
    if (status == EXIT_SUCCESS) {
        say("making %zu %s%s fail, one in each run", sweep.run_count, UNITS[sweep.unit],
            plural((long long)sweep.run_count));
        sweep_inject(&sweep);
    }
    results_close(&sweep.results);
    if (status == EXIT_SUCCESS || sweep.results.report.error_count)
        write_text(stdout, &sweep.results.report, &sweep.results.sources);
    else
        write_text_gaps(stderr, &sweep.results.report);
    fflush(stdout);
    if (jobs_interruption()) {
        say("interrupted; the results are incomplete");
        exit_by_signal(jobs_interruption());
    }
    if (status == EXIT_SUCCESS)
        status = conclude(&sweep);

    results_free(&sweep.results);
    json_decref(sweep.baseline);
    json_decref(sweep.targets);
    free(sweep.options);
    return status;
}
