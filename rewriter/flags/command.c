#include "flags/command.h"

#include "util/files.h"

#include <string.h>

/* Flags whose value is joined to them or is the next word. The first match wins. */
static const struct {
    enum role role;
    const char *flags;
} valued_flags[] = {
    {ROLE_OTHER,
     "-include-pch -isystem-after -iwithprefixbefore -iwithprefix -iwithsysroot -iprefix "
     "-imultilib -imultiarch -ivfsoverlay -iframeworkwithsysroot -iframework -cxx-isystem "
     "-stdlib++-isystem --include-prefix --include-with-prefix --include-with-prefix-after "
     "--include-with-prefix-before --system-header-prefix --no-system-header-prefix -Xassembler "
     "--for-assembler -Xpreprocessor -Xclang -Xanalyzer --analyzer-output -Xarch_host "
     "-Xarch_device -Xopenmp-target -Xcuda-ptxas -Xcuda-fatbinary -mllvm --param -wrapper -A "
     "--assert -F --config -resource-dir -working-directory -ccc-gcc-name -ccc-install-dir "
     "-fdebug-compilation-dir -ftrapv-handler -fmodules-user-build-path -module-dependency-dir "
     "-object-file-name -dumpbase-ext -dumpbase -dumpdir --dumpbase-ext --dumpbase --dumpdir "
     "--dump --stdlib -fnew-alignment -fxray-instruction-threshold -fmodule-implementation-of "
     "-fintrinsic-modules-path -J -module-dir -Xflang -Xoffload-linker --mhwdiv"},
    {ROLE_SEARCH_PATH, "-I -isystem -iquote -idirafter -include -imacros -isysroot --include "
                       "--include-directory --include-directory-after --imacros"},
    {ROLE_MACRO, "-D -U -Wp,-D -Wp,-U --define-macro --undefine-macro"},
    {ROLE_DIALECT, "--std"},
    {ROLE_OUTPUT, "-o --output"},
    {ROLE_LANGUAGE, "-x --language"},
    {ROLE_DEPENDENCIES, "-MF -MT -MQ -dependency-file -dependency-dot"},
    {ROLE_FRONT_END, "-MJ -gen-cdb-fragment-path -aux-info --serialize-diagnostics "
                     "-serialize-diagnostics"},
    {ROLE_TARGET, "-target --target --sysroot -B --prefix -specs --specs -arch --gcc-toolchain "
                  "--machine -mthread-model -meabi -G"},
    {ROLE_LINK_INPUT, "-l"},
    {ROLE_LINK_FLAG,
     "-L --library-directory -Xlinker --for-linker -Tbss -Tdata -Ttext -T "
     "-undefined -u --force-link -z -e --entry -h -R -rpath --rtlib --dyld-prefix -Zlinker-input "
     "-framework"},
};

/* Flags of one word, in the patterns of text_among. These are tried first. */
static const struct {
    enum role role;
    const char *flags;
} plain_flags[] = {
    {ROLE_STAGE, "-c -S --compile --assemble"},
    {ROLE_NO_CODE, "-E -M -MM -fsyntax-only -### --version -help --help* --target-help "
                   "-dumpversion -dumpfullversion -dumpmachine -dumpspecs -print-* --print-* "
                   "--preprocess --dependencies --user-dependencies --analyze -emit-ast "
                   "-extract-api -cc1*"},
    {ROLE_DEPENDENCIES, "-MD -MMD -MP -MG -MV -Wp,-M* --write-dependencies "
                        "--write-user-dependencies"},
    {ROLE_DIALECT, "-std=* -ansi --ansi -pthread -nostdinc -undef -trigraphs -fsigned-char "
                   "-funsigned-char -fshort-wchar -fms-extensions -fblocks -fgnu89-inline "
                   "-ffreestanding -O -O0 -O1 -O2 -O3 -Os -Og -Ofast"},
    {ROLE_LISTING, "-P -Wp,-P -C -Wp,-C -CC -dD -dM -dN -dI -dU --no-line-commands --comments "
                   "--comments-in-macros -fdirectives-only -fpch-preprocess -fdebug-cpp "
                   "-frewrite-includes -fuse-line-directives -fminimize-whitespace "
                   "-fkeep-system-includes -fpreprocessed"},
    {ROLE_READING, "-finput-charset=*"},
    {ROLE_FRONT_END, "-H --trace-includes -Wall -Wextra -W -fanalyzer -fdiagnostics-format=*"},
    {ROLE_BACK_END, "-v --verbose -time -time=* -Q -ftime-report* -ftime-trace* -fmem-report* "
                    "-fvar-tracking* -fopt-info* -fcompare-debug* -Rpass*"},
    {ROLE_LINK_FLAG, "-Wl,* -shared* --shared -static* --static -rdynamic -pie -no-pie -s -r "
                     "-nostdlib* -nodefaultlibs -nostartfiles -nolibc -fuse-ld=* -export-dynamic"},
    {ROLE_OTHER, "-emit-* -enable-* -mllvm=* -unwindlib=* -Rno-* -Rmodule-* -Reverything"},
};

static bool names_compiler(const char *word)
{
    const char *name = base_name(word);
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
           text_among(base_name(words->items[count]), "ccache sccache distcc icecc buildcache"))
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
    const struct argument *chosen = command_find(command, "-std=* --std -ansi --ansi");
    if (!chosen)
        return "-std=gnu17";
    const char *flag = *chosen->value ? text_format("-std=%s", chosen->value) : chosen->word;
    if (strstr(flag, "++"))
        return "-std=gnu17";
    if (text_among(flag, "*23 *2y *:2024"))
        return strstr(flag, "gnu") ? "-std=gnu2x" : "-std=c2x";
    return flag;
}

const char *command_mapped_file(const struct command *command, const char *file)
{
    const char *mapped = file;
    EACH (argument, &command->arguments) {
        if (!text_among(argument->word, "-fmacro-prefix-map=* -ffile-prefix-map=*"))
            continue;
        const char *from = strchr(argument->word, '=') + 1;
        const char *to = strrchr(from, '=');
        if (to && strncmp(file, from, (size_t)(to - from)) == 0)
            mapped = text_format("%s%s", to + 1, file + (to - from));
    }
    return mapped;
}
