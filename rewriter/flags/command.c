#include "flags/command.h"

#include "util/files.h"

#include <string.h>

/* Flags whose value is joined to them or is the next word. The first match wins. */
static const struct {
    enum role role;
    const char *flags;
} valued_flags[] = {
    {ROLE_OTHER, "-include-pch -isystem-after -iwithprefixbefore -iwithprefix -iprefix -imultilib "
                 "-imultiarch -ivfsoverlay -Xassembler -Xpreprocessor -Xclang -Xanalyzer -mllvm "
                 "--param -wrapper -A -F --config"},
    {ROLE_SEARCH_PATH, "-I -isystem -iquote -idirafter -include -imacros -isysroot --include "
                       "--include-directory --imacros"},
    {ROLE_MACRO, "-D -U --define-macro --undefine-macro"},
    {ROLE_OUTPUT, "-o --output"},
    {ROLE_LANGUAGE, "-x --language"},
    {ROLE_DEPENDENCIES, "-MF -MT -MQ"},
    {ROLE_SIDE_OUTPUT, "-MJ -aux-info -dumpbase-ext -dumpbase -dumpdir --serialize-diagnostics"},
    {ROLE_TARGET, "-target --target --sysroot -B -specs --specs -arch --gcc-toolchain"},
    {ROLE_LINK_INPUT, "-l"},
    {ROLE_LINK_FLAG, "-L -Xlinker -T -u -z -e -rpath --library-directory"},
};

/* Flags of one word, in the patterns of text_among. These are tried first. */
static const struct {
    enum role role;
    const char *flags;
} plain_flags[] = {
    {ROLE_STAGE, "-c -S --compile --assemble"},
    {ROLE_NO_CODE, "-E -M -MM -fsyntax-only -### --version --help* --target-help -dumpversion "
                   "-dumpfullversion -dumpmachine -dumpspecs -print-* --print-* --preprocess "
                   "--analyze -emit-ast -cc1*"},
    {ROLE_DEPENDENCIES, "-MD -MMD -MP -MG -Wp,-M* --write-dependencies"},
    {ROLE_MACRO, "-Wp,-D* -Wp,-U*"},
    {ROLE_DIALECT, "-std=* --std=* -ansi -pthread -nostdinc -undef -trigraphs -fsigned-char "
                   "-funsigned-char -fshort-wchar -fms-extensions -fblocks -fgnu89-inline "
                   "-ffreestanding -O -O0 -O1 -O2 -O3 -Os -Og -Ofast"},
    {ROLE_LISTING, "-P -C -CC -dD -dM -dN -dI -dU -fdirectives-only -fpch-preprocess "
                   "-fdebug-cpp -frewrite-includes -fuse-line-directives -fpreprocessed"},
    {ROLE_READING, "-finput-charset=*"},
    {ROLE_SIDE_OUTPUT, "-save-temps* --save-temps* -fdump-* -fopt-info* -fprofile-note=* "
                       "-ftime-trace=* -foptimization-record-file=* -Wa,-a* -Wl,-Map* -Wl,--Map* "
                       "-Wl,--dependency-file* -fdiagnostics-format=*"},
    {ROLE_LATE_WARNING, "-R* -Wframe-larger-than* -Wstack-usage* -Wstack-protector -fanalyzer -v "
                        "-H"},
    {ROLE_LINK_FLAG, "-Wl,* -shared* --shared -static* --static -rdynamic -pie -no-pie -s -r "
                     "-nostdlib* -nodefaultlibs -nostartfiles -nolibc -fuse-ld=* -export-dynamic"},
    {ROLE_OTHER, "-emit-llvm -mllvm=* -unwindlib=*"},
};

static bool names_compiler(const char *word)
{
    const char *name = path_base(word);
    return text_among(name, "*cc *gcc-* *clang *clang-* *++ *++-* c89 c99") &&
           !text_among(name, "distcc icecc -* *.cc *.c *.o *.a *.c++ *=*");
}

size_t command_compiler_words(const strings *words)
{
    for (size_t i = 0; i < words->count && !text_among(words->items[i], "-c -o -I* -L* *.c"); i++)
        if (names_compiler(words->items[i]))
            return i + 1;
    /* An unknown compiler, perhaps behind a known launcher. */
    size_t count = 0;
    while (count + 1 < words->count &&
           text_among(path_base(words->items[count]), "ccache sccache distcc icecc buildcache"))
        count++;
    return words->count ? count + 1 : 0;
}

enum role command_file_role(const char *path)
{
    const char *extension = path_extension(path);
    if (text_among(extension, ".c .i"))
        return ROLE_C_SOURCE;
    if (text_among(extension, ".h .hh .hpp .hxx .H"))
        return ROLE_HEADER;
    if (text_among(extension, ".cc .cpp .cxx .cp .c++ .C .CPP .ii .s .S .sx .m .mm .f .f90 .F .ll"))
        return ROLE_OTHER_SOURCE;
    return ROLE_LINK_INPUT;
}

static enum role input_role(const char *path, const char *language)
{
    if (text_equal(language, "none"))
        return command_file_role(path);
    if (text_among(language, "c cpp-output"))
        return ROLE_C_SOURCE;
    return text_ends(language, "-header") ? ROLE_HEADER : ROLE_OTHER_SOURCE;
}

/* Whether the word is the flag alone or with a value joined to it. */
static bool match_valued(struct argument *argument, const char *flag, size_t size)
{
    const char *word = argument->word;
    if (strncmp(word, flag, size) != 0)
        return false;
    bool long_form = flag[1] == '-' || text_starts(flag, "-specs");
    if (long_form && word[size] && word[size] != '=')
        return false;
    argument->flag = text_copy(flag, size);
    argument->value = word + size + (long_form && word[size]);
    return true;
}

/* Returns whether the flag takes the next word. */
static bool classify_flag(struct argument *argument)
{
    for (size_t i = 0; i < COUNT_OF(plain_flags); i++) {
        if (text_among(argument->word, plain_flags[i].flags)) {
            argument->role = plain_flags[i].role;
            return false;
        }
    }
    for (size_t i = 0; i < COUNT_OF(valued_flags); i++) {
        for (const char *flag = valued_flags[i].flags; *flag; flag += strspn(flag, " ")) {
            size_t size = strcspn(flag, " ");
            if (match_valued(argument, flag, size)) {
                argument->role = valued_flags[i].role;
                return !argument->word[size];
            }
            flag += size;
        }
    }
    argument->role = text_starts(argument->word, "-m") ? ROLE_TARGET : ROLE_OTHER;
    return false;
}

/* For flags that are handed on a word at a time, as in -Xclang -include -Xclang FILE. */
static enum role handed_on_role(const struct command *command, const struct argument *argument)
{
    size_t count = command->arguments.count;
    const char *before = count ? command->arguments.items[count - 1].value : "";
    if (text_starts(argument->value, "-M") || text_among(before, "-MD -MMD -MF -MT -MQ"))
        return ROLE_DEPENDENCIES;
    if (text_starts(argument->value, "-include") || text_among(before, "-include -include-pch"))
        return ROLE_READING;
    return ROLE_OTHER;
}

struct command command_parse(const strings *words, size_t compiler_words)
{
    struct command command = {0};
    const char *language = "none";
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->items[i];
        if (i < compiler_words) {
            PUSH(&command.compiler, word);
            continue;
        }
        struct argument argument = {.word = word, .flag = word, .value = "", .language = language};
        if (word[0] != '-' || !word[1]) {
            argument.role = input_role(word, language);
        } else if (classify_flag(&argument)) {
            command.incomplete = i + 1 == words->count;
            if (!command.incomplete)
                argument.value = argument.next_word = words->items[++i];
        }
        if (argument.role == ROLE_LANGUAGE)
            language = argument.value;
        if (text_among(argument.flag, "-Xpreprocessor -Xclang"))
            argument.role = handed_on_role(&command, &argument);
        PUSH(&command.arguments, argument);
    }
    return command;
}

size_t command_count(const struct command *command, unsigned roles)
{
    size_t count = 0;
    EACH (argument, &command->arguments)
        count += (argument->role & roles) != 0;
    return count;
}

const struct argument *command_find(const struct command *command, const char *flags)
{
    const struct argument *last = NULL;
    EACH (argument, &command->arguments)
        if (text_among(argument->flag, flags))
            last = argument;
    return last;
}

void argument_append(strings *words, const struct argument *argument)
{
    STRINGS_ADD(words, argument->word, argument->next_word);
}

bool argument_is_for_clang(const struct argument *argument, const char *flag)
{
    return text_equal(argument->flag, "-Xclang") && text_equal(argument->value, flag);
}

strings command_select(const struct command *command, unsigned roles)
{
    strings words = {0};
    strings_extend(&words, &command->compiler);
    EACH (argument, &command->arguments)
        if (argument->role & roles)
            argument_append(&words, argument);
    return words;
}

const char *command_output(const struct command *command)
{
    const struct argument *output = command_find(command, "-o --output");
    if (output)
        return output->value;
    EACH (argument, &command->arguments)
        if (argument->role & ROLE_SOURCES && command_count(command, ROLE_STAGE))
            return text_format("%s.%s", path_stem(argument->word),
                               command_find(command, "-S --assemble") ? "s" : "o");
    return "a.out";
}

const char *command_standard(const struct command *command)
{
    const struct argument *chosen = command_find(command, "-std=* --std=* -ansi");
    if (!chosen || strstr(chosen->word, "++"))
        return "-std=gnu17";
    if (text_among(chosen->word, "*23 *2y *:2024"))
        return strstr(chosen->word, "gnu") ? "-std=gnu2x" : "-std=c2x";
    return chosen->word;
}
