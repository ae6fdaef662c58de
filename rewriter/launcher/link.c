#include "launcher/link.h"

#include "core/functions.h"
#include "launcher/instrument.h"
#include "util/files.h"
#include "util/installation.h"
#include "util/process.h"

#include <string.h>

#ifdef __GLIBC__
#define BUILT_FOR_GLIBC true
#else
#define BUILT_FOR_GLIBC false
#endif

bool link_is_final(const struct command *command)
{
    return !command_count(command, ROLE_STAGE | ROLE_NO_CODE) &&
           command_count(command, ROLE_INPUTS & ~ROLE_HEADER) &&
           !command_find(command, "-r -Wl,-r -Wl,--relocatable -Wl,-Ur");
}

static bool is_library(const struct argument *argument, const char *name)
{
    if (argument->role != ROLE_LINK_INPUT)
        return false;
    if (text_equal(argument->flag, "-l") && text_equal(argument->value, name))
        return true;
    const char *file = *argument->value == ':' ? argument->value + 1 : base_name(argument->word);
    return text_among(file, text_format("lib%s.a lib%s.so lib%s.so.*", name, name, name));
}

static const struct argument *find_library(const struct command *command, const char *name)
{
    EACH (argument, &command->arguments)
        if (is_library(argument, name))
            return argument;
    return NULL;
}

bool link_has_libc(const struct command *command)
{
    return !command_find(command, "-nostdlib -nodefaultlibs -nolibc") || find_library(command, "c");
}

/* The linker's own arguments, however they were passed. */
static strings linker_words(const struct command *command)
{
    strings words = {0};
    EACH (argument, &command->arguments) {
        if (text_among(argument->flag, "-Xlinker --for-linker"))
            PUSH(&words, argument->value);
        if (!text_starts(argument->word, "-Wl,"))
            continue;
        char *rest = text_format("%s", argument->word + strlen("-Wl,"));
        while (rest)
            PUSH(&words, strsep(&rest, ","));
    }
    return words;
}

static bool is_wrapped(const strings *words, const char *name)
{
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->items[i];
        if (text_among(word, "--wrap=* -wrap=*") && text_equal(strchr(word, '=') + 1, name))
            return true;
        if (i > 0 && text_among(words->items[i - 1], "--wrap -wrap") && text_equal(word, name))
            return true;
    }
    return false;
}

/* Defines PREFIXmemdebug_NAME as a plain call of NAME. */
static void add_bypass(struct buffer *text, const struct function *function, const char *prefix)
{
    strings parameters = {0};
    strings arguments = {0};
    for (const char *letter = function->parameters; *letter; letter++) {
        const char *name = text_format("a%zu", arguments.count);
        PUSH(&parameters, text_format("%s %s", type_for_letter(*letter), name));
        PUSH(&arguments, name);
    }
    const char *result = type_for_letter(function->result);
    const char *list = strings_join(&parameters, ", ");
    buffer_printf(text, "%s %s(%s) __attribute__((weak));\n", result, function->name, list);
    buffer_printf(text, "HIDDEN %s %smemdebug_%s(const char *file, int line, %s%s)\n", result,
                  prefix, function->name, function->traits & WRITES ? "__SIZE_TYPE__ room, " : "",
                  list);
    buffer_printf(text, "{ %s%s(%s); }\n", function->result == 'v' ? "" : "return ", function->name,
                  strings_join(&arguments, ", "));
}

static void add_linker_word(strings *words, const char *word)
{
    if (strchr(word, ','))
        STRINGS_ADD(words, "-Xlinker", word);
    else
        PUSH(words, text_format("-Wl,%s", word));
}

/* Tests mock malloc or read with --wrap. Their rewritten calls must still reach the mock. */
static void honour_wraps(const struct command *command, struct buffer *text, strings *words)
{
    strings given = linker_words(command);
    for (size_t i = 0; i < function_count; i++) {
        const char *name = functions[i].name;
        if (!is_wrapped(&given, name))
            continue;
        if (strchr(functions[i].parameters, '.')) {
            warn("--wrap=%s does not see rewritten calls; --exclude the files that make them",
                 name);
            continue;
        }
        add_bypass(text, &functions[i], "__wrap_");
        add_linker_word(words, text_format("--wrap=memdebug_%s", name));
    }
}

/* Objects may have been rewritten before it was known that they would get no C library. */
static void stand_in_for_runtime(struct buffer *text)
{
    for (size_t i = 0; i < function_count; i++)
        if (!strchr(functions[i].parameters, '.'))
            add_bypass(text, &functions[i], "");
    buffer_puts(text,
                "HIDDEN void memdebug_enter(const char *file, int line) {}\n"
                "HIDDEN void memdebug_leave(const char *file, int line) {}\n"
                "HIDDEN void *memdebug_at(const char *file, int line, void *p) { return p; }\n"
                "HIDDEN void memdebug_register_sites(void *sites, __SIZE_TYPE__ count) {}\n"
                "HIDDEN int memdebug_default_options(const char *text) { return 0; }\n");
}

static const char *compile_support(const struct command *command, const struct buffer *text)
{
    const char *object = scratch_path("memdebug.o");
    strings words = command_select(command, ROLE_TARGET);
    STRINGS_ADD(&words, "-w", "-O1", "-fPIC", "-fno-builtin", "-fno-stack-protector",
                "-DHIDDEN=__attribute__((weak, visibility(\"hidden\")))", "-c", "-xc", "-", "-o",
                object);
    const char *source = scratch_file("memdebug.c", text);
    if (process_run(&words, (struct redirection){.input = source}) != 0)
        die("%s cannot compile the code that sets memdebug up", words.items[0]);
    return object;
}

static const char *runtime_file(const struct options *options, const char *name)
{
    const char *directory = options->runtime_directory
                                ? path_absolute(NULL, options->runtime_directory)
                                : installed_library_directory();
    const char *path = path_absolute(directory, name);
    if (!file_exists(path))
        die("cannot find the runtime: %s: %s (--runtime-dir names its directory)", path,
            file_error());
    return path;
}

static void add_static_runtime(strings *words, const struct options *options, bool exported)
{
    PUSH(words, "-Wl,--push-state,--whole-archive");
    add_linker_word(words, runtime_file(options, "libmemdebug.a"));
    /* The runtime finds stack frames through the header, which static and musl links lack. */
    PUSH(words, "-Wl,--pop-state,--eh-frame-hdr");
    if (exported)
        add_linker_word(words, text_format("--dynamic-list=%s",
                                           runtime_file(options, "memdebug/exports.list")));
}

static void add_shared_runtime(strings *words, const struct options *options)
{
    const char *library = runtime_file(options, "libmemdebug.so");
    PUSH(words, "-Wl,--push-state,--no-as-needed,-Bdynamic");
    add_linker_word(words, library);
    PUSH(words, "-Wl,--pop-state,--eh-frame-hdr");
    add_linker_word(words, text_format("-rpath=%s", path_parent(library)));
}

strings link_executable_flags(const struct options *options)
{
    strings words = {0};
    add_static_runtime(&words, options, true);
    return words;
}

static bool has_runtime(const struct command *command)
{
    strings given = linker_words(command);
    EACH (word, &given)
        if (text_among(base_name(*word), "-lmemdebug libmemdebug.a libmemdebug.so*"))
            return true;
    return find_library(command, "memdebug") != NULL;
}

/* The archive serves either C library, but libmemdebug.so only the one that it was linked with. */
static bool shared_runtime_fits(const struct command *command, const struct options *options)
{
    const char *compiler = base_name(command->compiler.items[command->compiler.count - 1]);
    const struct argument *specs = command_find(command, "-specs --specs");
    bool targets_musl = strstr(compiler, "musl") || (specs && strstr(specs->value, "musl"));
    return !BUILT_FOR_GLIBC || options->runtime_directory || !targets_musl;
}

/* A runtime that the link hides could not serve the program's libraries. */
static bool hides_symbols(const struct command *command)
{
    strings given = linker_words(command);
    EACH (word, &given)
        if (text_among(*word, "--exclude-libs* -exclude-libs* --version-script* -version-script*"))
            return true;
    return false;
}

/* Compiles whatever this link needs besides the runtime. Returns the object, or NULL. */
static const char *add_support(strings *words, const struct command *command,
                               const char *runtime_options)
{
    struct buffer support = {0};
    if (link_has_libc(command)) {
        honour_wraps(command, &support, words);
        if (*runtime_options)
            buffer_puts(&support, instrument_options(runtime_options));
        if (find_library(command, "mcheck"))
            buffer_puts(&support, "int mcheck(void *);\n__attribute__((constructor(101))) "
                                  "static void memdebug_start_mcheck(void) { mcheck(0); }\n");
    } else {
        stand_in_for_runtime(&support);
    }
    if (!support.size)
        return NULL;
    const char *object = compile_support(command, &support);
    add_linker_word(words, object);
    return object;
}

static void add_runtime(strings *words, const struct command *command,
                        const struct options *options)
{
    if (options->no_link_runtime || has_runtime(command) || !link_has_libc(command))
        return;
    bool is_shared = command_find(command, "-shared --shared -Wl,-shared") != NULL;
    bool is_static = !is_shared && command_find(command, "-static --static -static-pie");
    if ((is_shared || hides_symbols(command)) && !is_static &&
        shared_runtime_fits(command, options))
        add_shared_runtime(words, options);
    else
        add_static_runtime(words, options, !is_shared && !is_static);
}

const char *link_add_runtime(struct command *command, const struct options *options,
                             const char *runtime_options)
{
    strings words = {0};
    const char *support = add_support(&words, command, runtime_options);
    add_runtime(&words, command, options);
    struct command old = *command;
    /* The runtime goes last, so that a program's own allocator is found first, but before libc. */
    const struct argument *libc = find_library(&old, "c");
    size_t place = libc ? (size_t)(libc - old.arguments.items) : old.arguments.count;
    memset(&command->arguments, 0, sizeof command->arguments);
    for (size_t i = 0; i <= old.arguments.count; i++) {
        if (i == place)
            EACH (word, &words)
                PUSH(&command->arguments, {ROLE_LINK_FLAG, *word, NULL, *word, "", "none"});
        /* The runtime has its own mcheck, which the support code starts. */
        if (i < old.arguments.count && !is_library(&old.arguments.items[i], "mcheck"))
            PUSH(&command->arguments, old.arguments.items[i]);
    }
    return support;
}

static const char *dependency_file(const struct command *command)
{
    strings given = linker_words(command);
    const char *path = NULL;
    for (size_t i = 0; i < given.count; i++) {
        if (text_starts(given.items[i], "--dependency-file="))
            path = strchr(given.items[i], '=') + 1;
        else if (i > 0 && text_equal(given.items[i - 1], "--dependency-file"))
            path = given.items[i];
    }
    return path;
}

bool link_lists_dependencies(const struct command *command)
{
    return dependency_file(command) != NULL;
}

static struct buffer without_object(const char *rest, const char *object)
{
    struct buffer kept = {0};
    for (const char *found; object && (found = strstr(rest, object));) {
        buffer_add(&kept, rest, (size_t)(found - rest));
        rest = found + strlen(object);
        rest += *rest == ':'; /* its empty rule */
    }
    buffer_puts(&kept, rest);
    return kept;
}

/* GNU ld writes one path to a line, and does not escape its spaces. */
static struct buffer with_runtime_escaped(char *rest)
{
    struct buffer escaped = {0};
    while (rest) {
        const char *line = strsep(&rest, "\n");
        const char *name = strstr(line, "/libmemdebug.");
        name = name ? name : strstr(line, "/memdebug/exports.list");
        const char *start = line + strspn(line, " \t");
        for (const char *at = line; *at; at++) {
            if (name && at > start && at < name && *at == ' ' && at[-1] != '\\')
                buffer_puts(&escaped, "\\");
            buffer_add(&escaped, at, 1);
        }
        buffer_puts(&escaped, rest ? "\n" : "");
    }
    return escaped;
}

void link_mend_dependencies(const struct command *command, const char *object)
{
    const char *path = dependency_file(command);
    struct buffer old;
    if (!path || !file_read(path, &old))
        return;
    struct buffer mended = with_runtime_escaped(without_object(old.data, object).data);
    if (!file_write(path, &mended))
        warn("cannot write %s: %s", path, file_error());
}
