#include "core/functions.h"

#include "util/files.h"

#include <ctype.h>
#include <string.h>

const struct function functions[] = {
    {"malloc", 'p', "z", ALLOCATES, "ckalloc", NULL},
    {"calloc", 'p', "zz", ALLOCATES, NULL, NULL},
    {"realloc", 'p', "pz", ALLOCATES, "ckrealloc", NULL},
    {"reallocarray", 'p', "pzz", ALLOCATES, NULL, NULL},
    {"free", 'v', "p", FREES, "ckfree", NULL},
    {"aligned_alloc", 'p', "zz", ALLOCATES, NULL, NULL},
    {"posix_memalign", 'i', "pzz", ALLOCATES, NULL, NULL},
    {"memalign", 'p', "zz", ALLOCATES, NULL, NULL},
    {"valloc", 'p', "z", ALLOCATES, NULL, NULL},
    {"pvalloc", 'p', "z", ALLOCATES | LAUNCHED, NULL, NULL},
    {"strdup", 'p', "p", ALLOCATES, NULL, NULL},
    {"strndup", 'p', "pz", ALLOCATES, NULL, NULL},
    {"wcsdup", 'p', "p", ALLOCATES, NULL, NULL},
    {"asprintf", 'i', "pp.", ALLOCATES, NULL, "risky_format($2)"},
    {"vasprintf", 'i', "ppa", ALLOCATES, NULL, "risky_format($2)"},
    {"getline", 'z', "ppf", ALLOCATES, NULL, NULL},
    {"getdelim", 'z', "ppif", ALLOCATES, NULL, NULL},
    {"realpath", 'p', "pp", ALLOCATES, NULL, "$2"},
    {"memcpy", 'p', "ppz", WRITES | INLINED | FORWARDS | PAYS, NULL, NULL},
    {"memmove", 'p', "ppz", WRITES | INLINED | FORWARDS | PAYS, NULL, NULL},
    {"memset", 'p', "piz", WRITES | INLINED | FORWARDS | PAYS, NULL, NULL},
    {"strcpy", 'p', "pp", WRITES | STRING | FORWARDS, NULL, NULL},
    {"stpcpy", 'p', "pp", WRITES | STRING, NULL, NULL},
    {"strncpy", 'p', "ppz", WRITES | STRING | FORWARDS, NULL, NULL},
    {"stpncpy", 'p', "ppz", WRITES | STRING, NULL, NULL},
    {"strcat", 'p', "pp", WRITES | STRING, NULL, NULL},
    {"strncat", 'p', "ppz", WRITES | STRING, NULL, NULL},
    {"wcscpy", 'p', "pp", WRITES | STRING | FORWARDS, NULL, NULL},
    {"wcsncpy", 'p', "ppz", WRITES | STRING | FORWARDS, NULL, NULL},
    {"wcscat", 'p', "pp", WRITES | STRING, NULL, NULL},
    {"wcsncat", 'p', "ppz", WRITES | STRING, NULL, NULL},
    {"wmemcpy", 'p', "ppz", WRITES | FORWARDS, NULL, NULL},
    {"wmemmove", 'p', "ppz", WRITES | FORWARDS, NULL, NULL},
    {"wmemset", 'p', "piz", WRITES | FORWARDS, NULL, NULL},
    {"sprintf", 'i', "pp.", WRITES | STRING | PAYS, NULL, "risky_format($2)"},
    {"snprintf", 'i', "pzp.", WRITES | STRING, NULL, NULL},
    {"vsprintf", 'i', "ppa", WRITES | STRING | FORWARDS | PAYS, NULL, "risky_format($2)"},
    {"vsnprintf", 'i', "pzpa", WRITES | STRING | FORWARDS, NULL, NULL},
    {"read", 'z', "ipz", WRITES | PAYS, NULL, "$3 > $b2"},
    {"pread", 'z', "ipzo", WRITES | PAYS, NULL, "$3 > $b2"},
    {"recv", 'z', "ipzi", WRITES | PAYS, NULL, "$3 > $b2"},
    {"fread", 'z', "pzzf", WRITES | PAYS, NULL, "$2 * $3 > $b1"},
    {"fgets", 'p', "pif", WRITES | LINE | PAYS, NULL, NULL},
    {"memcmp", 'i', "ppz", READS | INLINED | PAYS, NULL, NULL},
    {"strlen", 'z', "p", READS | FORWARDS | PAYS, NULL, NULL},
    {"strnlen", 'z', "pz", READS | FORWARDS, NULL, NULL},
    {"wcslen", 'z', "p", READS | FORWARDS, NULL, NULL},
    {"wcsnlen", 'z', "pz", READS | FORWARDS, NULL, NULL},
    {"write", 'z', "ipz", READS, NULL, NULL},
    {"fwrite", 'z', "pzzf", READS, NULL, NULL},
};
const size_t function_count = COUNT_OF(functions);

/* glibc uses these as macros for compilers without __builtin_va_arg_pack, such as Clang. */
const struct fortified fortified_forms[] = {
    {"__builtin___sprintf_chk", "sprintf", 1, 2},
    {"__builtin___snprintf_chk", "snprintf", 2, 2},
    {"__asprintf_chk", "asprintf", 1, 1},
    {"__printf_chk", "printf", 0, 1},
    {"__fprintf_chk", "fprintf", 1, 1},
    {"__dprintf_chk", "dprintf", 1, 1},
    {"__syslog_chk", "syslog", 1, 1},
    {"__wprintf_chk", "wprintf", 0, 1},
    {"__fwprintf_chk", "fwprintf", 1, 1},
    {"__swprintf_chk", "swprintf", 2, 2},
};
const size_t fortified_form_count = COUNT_OF(fortified_forms);

const struct function *launched_function_named(const char *name)
{
    for (size_t i = 0; i < function_count; i++)
        if (text_equal(functions[i].name, name))
            return &functions[i];
    return NULL;
}

const struct function *function_named(const char *name)
{
    const struct function *function = launched_function_named(name);
    return function && function->traits & LAUNCHED ? NULL : function;
}

const struct fortified *fortified_named(const char *name)
{
    for (size_t i = 0; i < fortified_form_count; i++)
        if (text_equal(fortified_forms[i].name, name))
            return &fortified_forms[i];
    return NULL;
}

size_t fortified_place(const struct fortified *form, size_t operand)
{
    /* GCC 14.2 folds `flag ? a + p->b : a` into a product that reads through a null p. */
    if (!form || operand < form->first_extra)
        return operand;
    return operand + form->extra_count;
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
    return text_among(base_name(path_parent(path)), "bits sys net arpa") ||
           text_among(base_name(path),
                      "alloca.h argz.h dirent.h execinfo.h fcntl.h glob.h iconv.h ifaddrs.h "
                      "locale.h malloc.h mm_malloc.h mntent.h netdb.h obstack.h regex.h sched.h "
                      "stdio.h stdlib.h string.h strings.h unistd.h wchar.h wordexp.h");
}

bool header_has_rows(const char *path)
{
    return header_is_libc(path) ||
           text_among(
               base_name(path),
               "ctype.h dlfcn.h err.h errno.h error.h fenv.h fnmatch.h grp.h in.h inttypes.h "
               "langinfo.h libgen.h math.h poll.h pthread.h pwd.h semaphore.h setjmp.h "
               "signal.h spawn.h syslog.h termios.h threads.h time.h utime.h wctype.h");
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
