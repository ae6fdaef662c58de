#include "source/parse.h"

#include "util/installation.h"
#include "util/process.h"

#include <stdio.h>

enum {
    MAX_ERRORS_SHOWN = 10
};

/* Only flags that are known to matter are passed on: libclang refuses many of GCC's. */
static bool matters(const struct argument *argument)
{
    if (text_among(argument->flag, "-std=* --std"))
        return false;
    return argument->role & (ROLE_SEARCH_PATH | ROLE_MACRO | ROLE_DIALECT) ||
           text_among(argument->flag, "--sysroot -m32 -m64 -march=native -march=x86-64* -msse2 "
                                      "-msse3 -mssse3 -msse4* -mavx -mavx2 -mavx512f -mavx512bw "
                                      "-mavx512vl -mbmi -mbmi2 -mfma -maes -mpclmul -mpopcnt");
}

static strings parsing_flags(const struct input *input, const struct options *options)
{
    strings flags = {0};
    if (options->pools)
        STRINGS_ADD(&flags, "-I", installed_pools_directory());
    bool header_follows = false; /* as CMake names a precompiled header to Clang */
    EACH (argument, &input->command.arguments) {
        if (header_follows || text_equal(argument->flag, "-include"))
            STRINGS_ADD(&flags, "-include", argument->value);
        else if (matters(argument))
            argument_append(&flags, argument);
        header_follows = argument_is_for_clang(argument, "-include");
    }
    /* Under either macro, calls that are to be found or are done already would expand to others. */
    STRINGS_ADD(&flags, command_standard(&input->command), "-U_FORTIFY_SOURCE",
                "-UMEMDEBUG_DISABLE", "-idirafter", installed_include_directory());
    return flags;
}

static strings for_libclang(const strings *flags)
{
    strings words = {0};
    for (size_t i = 0; i < flags->count; i++) {
        /* The driver would swap the header for a precompiled one that another compiler made. */
        if (text_equal(flags->items[i], "-include"))
            STRINGS_ADD(&words, "-Xclang", "-include", "-Xclang");
        else
            PUSH(&words, flags->items[i]);
    }
    const char *builtins = libclang_builtin_headers();
    if (builtins)
        STRINGS_ADD(&words, "-resource-dir", text_format("%s/..", builtins));
    return words;
}

static strings errors_of(CXTranslationUnit unit, const struct input *input)
{
    strings errors = {0};
    unsigned count = clang.getNumDiagnostics(unit);
    for (unsigned i = 0; i < count && errors.count < MAX_ERRORS_SHOWN; i++) {
        CXDiagnostic diagnostic = clang.getDiagnostic(unit, i);
        if (clang.getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error) {
            unsigned line = 0;
            const char *file = libclang_place(clang.getDiagnosticLocation(diagnostic), &line);
            const char *text = libclang_text(clang.getDiagnosticSpelling(diagnostic));
            const char *advice = text_ends(text, "file not found")
                                     ? " (give include directories after --, or use -p)"
                                     : "";
            PUSH(&errors,
                 text_format("%s:%u: error: %s%s", *file ? file : input->name, line, text, advice));
        }
        clang.disposeDiagnostic(diagnostic);
    }
    return errors;
}

/* Tells a GCC extension, such as a nested function, from a real error. */
static bool gcc_accepts(const struct input *input, const strings *flags)
{
    strings command = {0};
    PUSH(&command, "gcc");
    strings_extend(&command, flags);
    EACH (argument, &input->command.arguments)
        if (text_among(argument->word, "-m* -fopenmp -fplan9-extensions") && !argument->next_word)
            PUSH(&command, argument->word);
    STRINGS_ADD(&command, "-w", "-fsyntax-only", "-xc", input->path);
    return process_run(&command, (struct redirection){.errors = "/dev/null"}) == 0;
}

CXTranslationUnit parse_input(const struct input *input, const struct options *options)
{
    strings flags = parsing_flags(input, options);
    strings words = for_libclang(&flags);
    CXTranslationUnit unit =
        libclang_parse(input->path, NULL, &words,
                       CXTranslationUnit_DetailedPreprocessingRecord | CXTranslationUnit_KeepGoing);
    if (!unit) {
        complain("libclang cannot parse %s with these flags: %s", input->name,
                 strings_shell_line(&flags));
        return NULL;
    }
    strings errors = errors_of(unit, input);
    if (!errors.count)
        return unit;
    if (!text_among(errors.items[0], "*nesting*") && gcc_accepts(input, &flags)) {
        warn("%s has code that only GCC accepts, and any calls in that code are left alone",
             input->name);
        return unit;
    }
    fprintf(stderr, "%s\n", strings_join(&errors, "\n"));
    complain("%s did not parse, so it is not rewritten", input->name);
    return NULL;
}
