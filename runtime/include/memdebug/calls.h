/* What memrewrite turns allocation calls into. Each function behaves as its libc namesake does.
 *
 * This header is read before a program sets feature macros such as _GNU_SOURCE, so it includes no
 * system header, and it is C89. Parameters have no names, which a program's macros could replace.
 */
#ifndef MEMDEBUG_CALLS_H
#define MEMDEBUG_CALLS_H

/* Every call starts with a file name and a line. With this bit set in the line, three more strings
 * follow the name's terminator, each possibly empty: the enclosing function, the type allocated (or
 * the array written to), and the wrapper called. Example: "list.c\0push\0struct node\0xmalloc". */
#define MEMDEBUG_DETAILED 0x40000000

#ifdef MEMDEBUG_DISABLE

/* Allows variadic macros in C89. */
#pragma GCC system_header

/* The builtins are libc's functions, but a program's own malloc macro cannot catch them. */
#define memdebug_malloc(file, line, ...) __builtin_malloc(__VA_ARGS__)
#define memdebug_calloc(file, line, ...) __builtin_calloc(__VA_ARGS__)
#define memdebug_realloc(file, line, ...) __builtin_realloc(__VA_ARGS__)
#define memdebug_reallocarray(file, line, ...) reallocarray(__VA_ARGS__)
#define memdebug_free(file, line, ...) __builtin_free(__VA_ARGS__)
#define memdebug_aligned_alloc(file, line, ...) aligned_alloc(__VA_ARGS__)
#define memdebug_posix_memalign(file, line, ...) posix_memalign(__VA_ARGS__)
#define memdebug_memalign(file, line, ...) memalign(__VA_ARGS__)
#define memdebug_valloc(file, line, ...) valloc(__VA_ARGS__)
#define memdebug_pvalloc(file, line, ...) pvalloc(__VA_ARGS__)
#define memdebug_strdup(file, line, ...) strdup(__VA_ARGS__)
#define memdebug_strndup(file, line, ...) strndup(__VA_ARGS__)
#define memdebug_wcsdup(file, line, ...) wcsdup(__VA_ARGS__)
#define memdebug_asprintf(file, line, ...) asprintf(__VA_ARGS__)
#define memdebug_vasprintf(file, line, ...) vasprintf(__VA_ARGS__)
#define memdebug_getline(file, line, ...) getline(__VA_ARGS__)
#define memdebug_getdelim(file, line, ...) getdelim(__VA_ARGS__)
#define memdebug_realpath(file, line, ...) realpath(__VA_ARGS__)
#define memdebug_enter(file, line) ((void)0)
#define memdebug_leave(file, line) ((void)0)
#define memdebug_at(file, line, ...) (__VA_ARGS__)

#else

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* None of these has the malloc attribute: it would let the optimiser move a faulty store past the
 * allocator call that should find it. A stream is a FILE *. */
void *memdebug_malloc(const char *, int, __SIZE_TYPE__) __attribute__((__alloc_size__(3)));
void *memdebug_calloc(const char *, int, __SIZE_TYPE__, __SIZE_TYPE__)
    __attribute__((__alloc_size__(3, 4)));
void *memdebug_realloc(const char *, int, void *, __SIZE_TYPE__) __attribute__((__alloc_size__(4)));
void *memdebug_reallocarray(const char *, int, void *, __SIZE_TYPE__, __SIZE_TYPE__)
    __attribute__((__alloc_size__(4, 5)));
void memdebug_free(const char *, int, void *);
void *memdebug_aligned_alloc(const char *, int, __SIZE_TYPE__, __SIZE_TYPE__)
    __attribute__((__alloc_size__(4)));
int memdebug_posix_memalign(const char *, int, void **, __SIZE_TYPE__, __SIZE_TYPE__);
void *memdebug_memalign(const char *, int, __SIZE_TYPE__, __SIZE_TYPE__)
    __attribute__((__alloc_size__(4)));
void *memdebug_valloc(const char *, int, __SIZE_TYPE__) __attribute__((__alloc_size__(3)));
void *memdebug_pvalloc(const char *, int, __SIZE_TYPE__);
char *memdebug_strdup(const char *, int, const char *);
char *memdebug_strndup(const char *, int, const char *, __SIZE_TYPE__);
#ifdef __cplusplus
wchar_t *memdebug_wcsdup(const char *, int, const wchar_t *);
#else
__WCHAR_TYPE__ *memdebug_wcsdup(const char *, int, const __WCHAR_TYPE__ *);
#endif
int memdebug_asprintf(const char *, int, char **, const char *, ...)
    __attribute__((__format__(__printf__, 4, 5)));
int memdebug_vasprintf(const char *, int, char **, const char *, __builtin_va_list)
    __attribute__((__format__(__printf__, 4, 0)));
__PTRDIFF_TYPE__ memdebug_getline(const char *, int, char **, __SIZE_TYPE__ *, void *);
__PTRDIFF_TYPE__ memdebug_getdelim(const char *, int, char **, __SIZE_TYPE__ *, int, void *);
char *memdebug_realpath(const char *, int, const char *, char *);

/* A call to a wrapper is bracketed, with the same detailed file and line on both sides:
 *
 *   (T)memdebug_at(F, L, (memdebug_enter(F, L), xmalloc(n)))
 *   (memdebug_enter(F, L), xfree(p), memdebug_leave(F, L))
 *
 * In between, calls made by the function that F names as its wrapper are charged to F and L.
 * memdebug_at also relabels the block that comes back, so it works alone and on libraries. */
void memdebug_enter(const char *, int);
void memdebug_leave(const char *, int);
void *memdebug_at(const char *, int, const volatile void *);

/* Lists a file's allocating sites from a constructor, so that those never reached can be named. */
struct memdebug_site {
    const char *memdebug_file;
    int memdebug_line;
} __attribute__((__aligned__(sizeof(char *)))); /* even under -fpack-struct */
void memdebug_register_sites(const struct memdebug_site *, __SIZE_TYPE__);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
#endif
