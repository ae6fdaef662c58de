#include "core/functions.h"

#include "util/files.h"

#include <ctype.h>
#include <string.h>

const struct function functions[] = {
    {"malloc", 'p', "z", ALLOCATES, "ckalloc"},
    {"calloc", 'p', "zz", ALLOCATES, NULL},
    {"realloc", 'p', "pz", ALLOCATES, "ckrealloc"},
    {"reallocarray", 'p', "pzz", ALLOCATES, NULL},
    {"free", 'v', "p", FREES, "ckfree"},
    {"aligned_alloc", 'p', "zz", ALLOCATES, NULL},
    {"posix_memalign", 'i', "pzz", ALLOCATES, NULL},
    {"memalign", 'p', "zz", ALLOCATES, NULL},
    {"valloc", 'p', "z", ALLOCATES, NULL},
    {"strdup", 'p', "p", ALLOCATES, NULL},
    {"strndup", 'p', "pz", ALLOCATES, NULL},
    {"wcsdup", 'p', "p", ALLOCATES, NULL},
    {"asprintf", 'i', "pp.", ALLOCATES, NULL},
    {"vasprintf", 'i', "ppa", ALLOCATES, NULL},
    {"getline", 'z', "ppf", ALLOCATES, NULL},
    {"getdelim", 'z', "ppif", ALLOCATES, NULL},
    {"realpath", 'p', "pp", ALLOCATES, NULL},
    {"memcpy", 'p', "ppz", WRITES | INLINED | FORWARDS, NULL},
    {"memmove", 'p', "ppz", WRITES | INLINED | FORWARDS, NULL},
    {"memset", 'p', "piz", WRITES | INLINED | FORWARDS, NULL},
    {"strcpy", 'p', "pp", WRITES | STRING | FORWARDS, NULL},
    {"stpcpy", 'p', "pp", WRITES | STRING, NULL},
    {"strncpy", 'p', "ppz", WRITES | STRING | FORWARDS, NULL},
    {"stpncpy", 'p', "ppz", WRITES | STRING, NULL},
    {"strcat", 'p', "pp", WRITES | STRING, NULL},
    {"strncat", 'p', "ppz", WRITES | STRING, NULL},
    {"wcscpy", 'p', "pp", WRITES | STRING | FORWARDS, NULL},
    {"wcsncpy", 'p', "ppz", WRITES | STRING | FORWARDS, NULL},
    {"wcscat", 'p', "pp", WRITES | STRING, NULL},
    {"wcsncat", 'p', "ppz", WRITES | STRING, NULL},
    {"wmemcpy", 'p', "ppz", WRITES | FORWARDS, NULL},
    {"wmemmove", 'p', "ppz", WRITES | FORWARDS, NULL},
    {"wmemset", 'p', "piz", WRITES | FORWARDS, NULL},
    {"sprintf", 'i', "pp.", WRITES | STRING, NULL},
    {"snprintf", 'i', "pzp.", WRITES | STRING, NULL},
    {"vsprintf", 'i', "ppa", WRITES | STRING | FORWARDS, NULL},
    {"vsnprintf", 'i', "pzpa", WRITES | STRING | FORWARDS, NULL},
    {"read", 'z', "ipz", WRITES, NULL},
    {"pread", 'z', "ipzo", WRITES, NULL},
    {"recv", 'z', "ipzi", WRITES, NULL},
    {"fread", 'z', "pzzf", WRITES, NULL},
    {"fgets", 'p', "pif", WRITES, NULL},
    {"memcmp", 'i', "ppz", READS | INLINED, NULL},
    {"strlen", 'z', "p", READS | FORWARDS, NULL},
    {"strnlen", 'z', "pz", READS | FORWARDS, NULL},
    {"wcslen", 'z', "p", READS | FORWARDS, NULL},
    {"wcsnlen", 'z', "pz", READS | FORWARDS, NULL},
    {"write", 'z', "ipz", READS, NULL},
    {"fwrite", 'z', "pzzf", READS, NULL},
};
const size_t function_count = COUNT_OF(functions);

/* glibc uses these as macros for compilers without __builtin_va_arg_pack, such as Clang. */
const struct fortified fortified_forms[] = {
    {"__builtin___sprintf_chk", "sprintf", 1, 2},
    {"__builtin___snprintf_chk", "snprintf", 2, 2},
    {"__asprintf_chk", "asprintf", 1, 1},
};
const size_t fortified_form_count = COUNT_OF(fortified_forms);

const struct function *function_named(const char *name)
{
    for (size_t i = 0; i < function_count; i++)
        if (text_equal(functions[i].name, name))
            return &functions[i];
    return NULL;
}

const struct fortified *fortified_named(const char *name)
{
    for (size_t i = 0; i < fortified_form_count; i++)
        if (text_equal(fortified_forms[i].name, name))
            return &fortified_forms[i];
    return NULL;
}

const char *type_for_letter(char letter)
{
    static const char *const types[] = {
        ['p'] = "void *", ['f'] = "void *", ['z'] = "__typeof__(sizeof 0)", ['i'] = "int",
        ['v'] = "void",   ['o'] = "long",   ['a'] = "__builtin_va_list"};
    return types[(unsigned char)letter];
}

/* Those that declare or use a rewritten function, or declare one that resembles a wrapper. */
bool header_is_libc(const char *path)
{
    return text_among(path_base(path_parent(path)), "bits sys net arpa") ||
           text_among(path_base(path),
                      "alloca.h argz.h dirent.h execinfo.h fcntl.h glob.h iconv.h ifaddrs.h "
                      "locale.h malloc.h mm_malloc.h mntent.h netdb.h obstack.h regex.h sched.h "
                      "stdio.h stdlib.h string.h strings.h unistd.h wchar.h wordexp.h");
}

static bool name_among(const char *name, const char *words)
{
    char lower[128];
    size_t size = strlen(name);
    if (size >= sizeof lower || function_named(name) || text_among(name, "__* memdebug_*"))
        return false;
    for (size_t i = 0; i <= size; i++)
        lower[i] = (char)tolower((unsigned char)name[i]);
    return text_among(lower, words);
}

bool name_suggests_allocation(const char *name)
{
    return name_among(name, "*alloc *alloc0 *allocz *allocate *malloc* *calloc* *realloc* *alloc_* "
                            "*strdup* *strndup* *memdup* *wcsdup* *asprintf");
}

bool name_suggests_hook(const char *name)
{
    return text_among(name, "malloc calloc realloc free strdup") ||
           name_among(name, "*alloc* *free* *strdup* *release*");
}

bool name_suggests_release(const char *name)
{
    return name_among(name, "*free *dealloc *deallocate");
}
