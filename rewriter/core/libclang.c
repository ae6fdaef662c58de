#include "core/libclang.h"

#include "util/files.h"

#include <dlfcn.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    OLDEST_VERSION = 14,
    FIRST_VERSION_WITH_ATTRIBUTES = 17,
    FIRST_VERSION_WITH_C23 = 19,
    NEWEST_VERSION_TRIED = 40
};

struct libclang clang;

/* About the likeliest library; the rest are guesses. */
static const char *first_error;

static void *open_library(const char *name)
{
    void *library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
    if (!library && !first_error)
        first_error = text_format("%s", dlerror());
    return library;
}

/* The one that we were built with, or after a move to another machine, the newest there. */
static void *find_library(void)
{
    const char *chosen = getenv("MEMREWRITE_LIBCLANG");
    if (chosen && *chosen)
        return open_library(chosen);
    void *library = open_library(MEMREWRITE_LIBCLANG);
    for (int version = NEWEST_VERSION_TRIED; !library && version >= OLDEST_VERSION; version--) {
        library = open_library(text_format("libclang-%d.so.1", version));
        if (!library)
            library = open_library(text_format("libclang.so.%d.1", version));
    }
    return library ? library : open_library("libclang.so");
}

static void bind(void *library, const char *name, void *pointer)
{
    void *function = dlsym(library, name);
    if (!function)
        die("libclang has no %s; install version %d or newer (on Debian and Ubuntu: libclang-dev)",
            name, OLDEST_VERSION);
    memcpy(pointer, (void *)&function, sizeof function);
}

void libclang_load(void)
{
    if (clang.createIndex)
        return;
    /* We parse in a child process, and want a crash to end it at once and in silence. */
    setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", 1);
    void *library = find_library();
    if (!library)
        die("cannot load libclang (%s); install it (on Debian and Ubuntu: apt install "
            "libclang-dev) or set MEMREWRITE_LIBCLANG to its path",
            first_error);
#define BIND(name) bind(library, "clang_" #name, (void *)&clang.name);
    LIBCLANG_FUNCTIONS(BIND)
#undef BIND
}

static long major_version(void)
{
    const char *version = strstr(libclang_text(clang.getClangVersion()), "version ");
    return version ? strtol(version + strlen("version "), NULL, 10) : 0;
}

const char *libclang_builtin_headers(void)
{
    Dl_info library;
    if (!dladdr(__extension__(void *) clang.createIndex, &library))
        return NULL;
    long major = major_version();
    const char *places[] = {path_parent(library.dli_fname),
                            text_format("/usr/lib/llvm-%ld/lib", major), "/usr/lib", "/usr/lib64"};
    const char *directory = NULL;
    for (size_t i = 0; i < COUNT_OF(places) && !directory; i++) {
        glob_t found;
        if (!glob(text_format("%s/clang/%ld*/include/stddef.h", places[i], major), 0, NULL, &found))
            directory = path_parent(found.gl_pathv[0]);
        globfree(&found);
    }
    return directory;
}

void libclang_imitate_c23_keywords(strings *words)
{
    STRINGS_ADD(words, "-Dbool=_Bool", "-Dtrue=1", "-Dfalse=0", "-Dnullptr=((void *)0)",
                "-Dstatic_assert=_Static_assert", "-Dalignas=_Alignas", "-Dalignof=_Alignof",
                "-Dthread_local=_Thread_local", "-Dtypeof=__typeof__", "-Dtypeof_unqual=__typeof__",
                "-Dconstexpr=const");
}

CXTranslationUnit libclang_parse(const char *path, const struct buffer *content,
                                 const strings *flags, unsigned options)
{
    strings words = {0};
    STRINGS_ADD(&words, "-xc", "-ferror-limit=0", "-fbracket-depth=512", "-fno-spell-checking");
    if (major_version() < FIRST_VERSION_WITH_C23 &&
        (strings_contain(flags, "-std=c2x") || strings_contain(flags, "-std=gnu2x")))
        libclang_imitate_c23_keywords(&words);
    /* GCC takes [[attributes]] in every mode, and gnulib uses them wherever it can. */
    if (major_version() < FIRST_VERSION_WITH_ATTRIBUTES)
        PUSH(&words, "-fdouble-square-bracket-attributes");
    strings_extend(&words, flags);
    /* Unlike -w, this also silences the warnings that newer versions treat as errors. */
    PUSH(&words, "-Wno-everything");
    struct CXUnsavedFile unsaved = {path, content ? content->data : NULL,
                                    content ? content->size : 0};
    /* A crash must not leave a core file among the user's sources. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    CXTranslationUnit unit = NULL;
    clang.parseTranslationUnit2(clang.createIndex(0, 0), path, words.items, (int)words.count,
                                &unsaved, content != NULL, options, &unit);
    return unit;
}

const char *libclang_text(CXString string)
{
    const char *borrowed = clang.getCString(string);
    const char *text = borrowed && *borrowed ? text_copy(borrowed, strlen(borrowed)) : "";
    clang.disposeString(string);
    return text;
}

const char *libclang_place(CXSourceLocation location, unsigned *line)
{
    CXString file;
    clang.getPresumedLocation(location, &file, line, NULL);
    return libclang_text(file);
}

unsigned libclang_offset(CXSourceLocation location)
{
    unsigned offset = 0;
    clang.getFileLocation(location, NULL, NULL, NULL, &offset);
    return offset;
}

CXSourceLocation libclang_location_at(CXCursor any, unsigned offset)
{
    CXFile file = NULL;
    clang.getFileLocation(clang.getCursorLocation(any), &file, NULL, NULL, NULL);
    return clang.getLocationForOffset(clang.Cursor_getTranslationUnit(any), file, offset);
}

/* Before version 19, clang_getSpellingLocation gives the expansion. Tokenizing is right in all. */
struct spelling libclang_spelling_at(CXCursor any, CXSourceLocation location)
{
    CXTranslationUnit unit = clang.Cursor_getTranslationUnit(any);
    struct spelling spelling = {"", NULL, 0};
    CXToken *tokens = NULL;
    unsigned count = 0;
    clang.tokenize(unit, clang.getRange(location, location), &tokens, &count);
    if (count) {
        spelling.text = libclang_text(clang.getTokenSpelling(unit, tokens[0]));
        clang.getFileLocation(clang.getTokenLocation(unit, tokens[0]), &spelling.file, NULL, NULL,
                              &spelling.offset);
    }
    clang.disposeTokens(unit, tokens, count);
    return spelling;
}

struct spelling libclang_spelling(CXCursor cursor)
{
    return libclang_spelling_at(cursor, clang.getCursorLocation(cursor));
}
