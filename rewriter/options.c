#include "options.h"

#include "flags/response.h"
#include "util/files.h"
#include "util/installation.h"
#include "util/process.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

const char options_help[] =
    "Usage: memrewrite [OPTIONS] FILE... [-- COMPILER_FLAGS]\n"
    "       memrewrite [OPTIONS] --cc COMPILER ARGS...\n"
    "       MEMREWRITE_OPTIONS='OPTIONS' memdebug-COMPILER ARGS...\n"
    "\n"
    "Rewrites C so that every allocation call carries its file and line to the memdebug runtime.\n"
    "\n"
    "Rewriting source:\n"
    "  -o DIR              write rewritten copies to DIR (default: memdebug-src)\n"
    "  -i, --in-place      rewrite the files themselves\n"
    "  --diff              print a patch\n"
    "  --check             exit with 1 if a site is left to rewrite\n"
    "  --list              print one line per site\n"
    "  -p BUILD_DIR        take flags (and, with no FILE, files) from compile_commands.json\n"
    "  -j N                parse N files at once (default: one per processor)\n"
    "  --all-checks        also rewrite memory, string and I/O calls, and calls to wrappers\n"
    "  --style STYLE       memdebug (default), or ckalloc for ckalloc, ckrealloc and ckfree\n"
    "\n"
    "Launching a compiler:\n"
    "  --cc COMPILER ...   rewrite, compile, and add the runtime when linking; comes last\n"
    "  --level LEVEL       check calls; accesses (default): every read and write too;\n"
    "                      or values: uses of uninitialised values too\n"
    "  --no-link-runtime   leave linking the runtime to the caller\n"
    "\n"
    "Both:\n"
    "  --validate          check every block on every allocator call\n"
    "  --options K=V:K=V   build in defaults for MEMDEBUG_OPTIONS (with --cc; repeatable)\n"
    "  --pools             honour Valgrind's pool requests\n"
    "  --wrapper NAME      charge blocks to the callers of NAME (repeatable)\n"
    "  --exclude GLOB      leave matching files unrewritten (repeatable)\n"
    "  --runtime-dir DIR   take the runtime libraries from DIR\n"
    "\n"
    "Information:\n"
    "  --cflags, --libs    print the flags that compile and link rewritten source\n"
    "  --print-cmake-dir   print the directory of the CMake package\n"
    "  -h, --help          print this help\n"
    "  --version           print the version\n"
    "\n"
    "Exit status: 0, 1 when --check finds a site, 2 on trouble; with --cc, the compiler's.\n";

static const struct {
    const char *flags;
    enum action action;
} actions[] = {
    {"-i --in-place", ACTION_IN_PLACE},
    {"--diff", ACTION_DIFF},
    {"--check", ACTION_CHECK},
    {"--list", ACTION_LIST},
    {"--cc", ACTION_LAUNCH},
    {"-h --help", ACTION_HELP},
    {"--version", ACTION_VERSION},
    {"--print-cmake-dir", ACTION_CMAKE_DIR},
    {"--cflags --libs", ACTION_FLAGS},
};

static const char *const level_names[] = {
    [LEVEL_CALLS] = "calls", [LEVEL_ACCESSES] = "accesses", [LEVEL_VALUES] = "values"};

struct parser {
    const strings *words;
    size_t next;
    struct options *options;
    const char *action_flag;   /* the flag that chose the action */
    const char *source_flag;   /* a flag that makes no sense with --cc */
    const char *launcher_flag; /* a flag that makes sense only with --cc */
};

static const char *choose_action(struct parser *parser, const char *flag, enum action action)
{
    if (parser->options->action == ACTION_HELP)
        return NULL;
    if (parser->action_flag && parser->options->action != action && action != ACTION_HELP)
        return text_format("%s and %s cannot be used together", parser->action_flag, flag);
    parser->action_flag = flag;
    parser->options->action = action;
    return NULL;
}

static const char *set_jobs(struct options *options, const char *value)
{
    char *end = NULL;
    long jobs = strtol(value, &end, 10);
    if (*end || jobs < 1)
        return text_format("-j needs a positive number, not '%s'", value);
    options->jobs = jobs < MAX_CHILDREN ? (unsigned)jobs : MAX_CHILDREN;
    return NULL;
}

static const char *set_level(struct options *options, const char *value)
{
    for (size_t i = 0; i < COUNT_OF(level_names); i++) {
        if (text_equal(value, level_names[i])) {
            options->level = (enum level)i;
            return NULL;
        }
    }
    return text_format("unknown level '%s'; the levels are calls, accesses and values", value);
}

static const char *set_value(struct parser *parser, const char *flag, const char *value)
{
    struct options *options = parser->options;
    if (text_among(flag, "-o -p -j --style"))
        parser->source_flag = flag;
    if (text_equal(flag, "-j"))
        return set_jobs(options, value);
    if (text_equal(flag, "--level"))
        return set_level(options, value);
    if (text_equal(flag, "-o")) {
        options->output_directory = value;
        return choose_action(parser, flag, ACTION_COPY);
    }
    if (text_equal(flag, "--style")) {
        if (!text_among(value, "memdebug ckalloc"))
            return text_format("unknown style '%s'; the styles are memdebug and ckalloc", value);
        options->ckalloc_style = text_equal(value, "ckalloc");
    } else if (text_equal(flag, "-p")) {
        options->build_directory = value;
    } else if (text_equal(flag, "--runtime-dir")) {
        options->runtime_directory = value;
    } else if (text_equal(flag, "--exclude")) {
        PUSH(&options->excludes, value);
    } else if (text_equal(flag, "--options")) {
        PUSH(&options->runtime_options, value);
    } else {
        if (strpbrk(value, " ,;()*"))
            return text_format("--wrapper takes the name of one function, not '%s'", value);
        PUSH(&options->wrappers, value);
    }
    return NULL;
}

static const char *parse_valued(struct parser *parser, const char *word)
{
    size_t size = word[1] == '-' ? strcspn(word, "=") : 2;
    const char *flag = text_copy(word, size);
    if (!text_among(flag, "-o -p -j --style --level --runtime-dir --exclude --options --wrapper"))
        return text_format("unknown option '%s'%s", word,
                           word[1] == '-' ? "" : " (compiler flags go after --)");
    const char *value = "";
    if (word[size])
        value = word + size + (word[1] == '-');
    else if (parser->next < parser->words->count &&
             !text_equal(parser->words->items[parser->next], "--cc"))
        value = parser->words->items[parser->next++];
    return *value ? set_value(parser, flag, value) : text_format("%s needs a value", flag);
}

static const char *parse_flag(struct parser *parser, const char *word)
{
    struct options *options = parser->options;
    if (text_among(word, "--no-link-runtime --level --level=*"))
        parser->launcher_flag = text_copy(word, strcspn(word, "="));
    options->print_cflags |= text_equal(word, "--cflags");
    options->print_libs |= text_equal(word, "--libs");
    if (text_among(word, "-- --cc")) {
        options->own_words = (strings){parser->words->items, parser->next - 1, 0};
        while (parser->next < parser->words->count)
            PUSH(&options->compiler_words, parser->words->items[parser->next++]);
    }
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        if (text_among(word, actions[i].flags))
            return choose_action(parser, word, actions[i].action);
    if (text_equal(word, "--validate"))
        PUSH(&options->runtime_options, "validate=on");
    else if (text_equal(word, "--all-checks"))
        options->all_checks = true;
    else if (text_equal(word, "--pools"))
        options->pools = true;
    else if (text_equal(word, "--no-link-runtime"))
        options->no_link_runtime = true;
    else if (!text_equal(word, "--"))
        return parse_valued(parser, word);
    return NULL;
}

static const char *check_combination(const struct parser *parser)
{
    const struct options *options = parser->options;
    if (options->action == ACTION_LAUNCH) {
        if (!options->compiler_words.count || options->compiler_words.items[0][0] == '-')
            return "--cc needs a compiler, as in: memrewrite --cc gcc -c file.c";
        if (options->files.count || parser->source_flag)
            return text_format("'%s' cannot come before --cc", options->files.count
                                                                   ? options->files.items[0]
                                                                   : parser->source_flag);
    }
    if (options->action >= ACTION_LAUNCH)
        return NULL;
    if (!options->files.count && !options->build_directory)
        return "no input files";
    if (parser->launcher_flag)
        return text_format("%s needs --cc", parser->launcher_flag);
    EACH (setting, &options->runtime_options)
        if (!text_equal(*setting, "validate=on"))
            return "--options needs --cc; rewritten source takes MEMDEBUG_OPTIONS when it runs";
    if (options->ckalloc_style && (options->all_checks || options->wrappers.count))
        return "--style ckalloc cannot be used with --all-checks or --wrapper";
    return NULL;
}

const char *options_parse(const strings *words, struct options *options)
{
    *options = (struct options){.level = LEVEL_ACCESSES, .output_directory = "memdebug-src"};
    struct parser parser = {.words = words, .options = options};
    while (parser.next < words->count) {
        const char *word = words->items[parser.next++];
        if (word[0] != '-' || !word[1]) {
            PUSH(&options->files, word);
            continue;
        }
        const char *problem = parse_flag(&parser, word);
        if (problem)
            return problem;
    }
    return check_combination(&parser);
}

const char *options_parse_compiler(const char *settings, const strings *command,
                                   struct options *options)
{
    struct buffer text = {0};
    buffer_puts(&text, settings);
    strings words = response_split(&text);
    EACH (word, &words)
        if (text_among(*word, "-- --cc -h --help"))
            return text_format("%s has no place here", *word);
    STRINGS_ADD(&words, "--cc", command->items[0]);
    const char *problem = options_parse(&words, options);
    options->compiler_words = *command;
    return problem;
}

strings options_compile_flags(const struct options *options)
{
    strings flags = {0};
    if (options->pools)
        PUSH(&flags, text_format("-I%s", installed_pools_directory()));
    PUSH(&flags, text_format("-I%s", installed_include_directory()));
    if (strings_contain(&options->runtime_options, "validate=on"))
        PUSH(&flags, "-DMEM_VALIDATE");
    return flags;
}

/* A glob matches the path as given, the absolute path, or any tail of it after a slash. */
bool options_exclude(const struct options *options, const char *path)
{
    EACH (glob, &options->excludes) {
        const char *absolute = path_absolute(NULL, path);
        if (fnmatch(*glob, path, 0) == 0 || fnmatch(*glob, absolute, 0) == 0 ||
            fnmatch(text_format("*/%s", *glob), absolute, 0) == 0)
            return true;
    }
    return false;
}
