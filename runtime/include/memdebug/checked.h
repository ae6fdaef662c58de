/* How memrewrite checks memory, string and I/O calls. The rules of calls.h apply here too.
 *
 * A function such as memdebug_memcpy checks the bytes that the call touches, then behaves as its
 * libc namesake does. Those that write take one more argument after the file and line: the
 * room, in bytes, that the compiler knows the destination to have, or MEMDEBUG_UNKNOWN_ROOM.
 */
#ifndef MEMDEBUG_CHECKED_H
#define MEMDEBUG_CHECKED_H

#define MEMDEBUG_UNKNOWN_ROOM __SIZE_MAX__

#ifdef MEMDEBUG_DISABLE

/* Allows variadic macros in C89. */
#pragma GCC system_header

#define memdebug_memcpy(file, line, room, ...) memcpy(__VA_ARGS__)
#define memdebug_memmove(file, line, room, ...) memmove(__VA_ARGS__)
#define memdebug_memset(file, line, room, ...) memset(__VA_ARGS__)
#define memdebug_strcpy(file, line, room, ...) strcpy(__VA_ARGS__)
#define memdebug_stpcpy(file, line, room, ...) stpcpy(__VA_ARGS__)
#define memdebug_strncpy(file, line, room, ...) strncpy(__VA_ARGS__)
#define memdebug_stpncpy(file, line, room, ...) stpncpy(__VA_ARGS__)
#define memdebug_strcat(file, line, room, ...) strcat(__VA_ARGS__)
#define memdebug_strncat(file, line, room, ...) strncat(__VA_ARGS__)
#define memdebug_wcscpy(file, line, room, ...) wcscpy(__VA_ARGS__)
#define memdebug_wcsncpy(file, line, room, ...) wcsncpy(__VA_ARGS__)
#define memdebug_wcscat(file, line, room, ...) wcscat(__VA_ARGS__)
#define memdebug_wcsncat(file, line, room, ...) wcsncat(__VA_ARGS__)
#define memdebug_wmemcpy(file, line, room, ...) wmemcpy(__VA_ARGS__)
#define memdebug_wmemmove(file, line, room, ...) wmemmove(__VA_ARGS__)
#define memdebug_wmemset(file, line, room, ...) wmemset(__VA_ARGS__)
#define memdebug_sprintf(file, line, room, ...) sprintf(__VA_ARGS__)
#define memdebug_snprintf(file, line, room, ...) snprintf(__VA_ARGS__)
#define memdebug_vsprintf(file, line, room, ...) vsprintf(__VA_ARGS__)
#define memdebug_vsnprintf(file, line, room, ...) vsnprintf(__VA_ARGS__)
#define memdebug_read(file, line, room, ...) read(__VA_ARGS__)
#define memdebug_pread(file, line, room, ...) pread(__VA_ARGS__)
#define memdebug_recv(file, line, room, ...) recv(__VA_ARGS__)
#define memdebug_fread(file, line, room, ...) fread(__VA_ARGS__)
#define memdebug_fgets(file, line, room, ...) fgets(__VA_ARGS__)
#define memdebug_memcmp(file, line, ...) memcmp(__VA_ARGS__)
#define memdebug_strlen(file, line, ...) strlen(__VA_ARGS__)
#define memdebug_strnlen(file, line, ...) strnlen(__VA_ARGS__)
#define memdebug_wcslen(file, line, ...) wcslen(__VA_ARGS__)
#define memdebug_wcsnlen(file, line, ...) wcsnlen(__VA_ARGS__)
#define memdebug_write(file, line, ...) write(__VA_ARGS__)
#define memdebug_fwrite(file, line, ...) fwrite(__VA_ARGS__)

#else

#pragma GCC visibility push(default)
#ifdef __cplusplus
#define MEMDEBUG_WCHAR wchar_t
extern "C" {
#else
#define MEMDEBUG_WCHAR __WCHAR_TYPE__
#endif

void *memdebug_memcpy(const char *, int, __SIZE_TYPE__, void *, const void *, __SIZE_TYPE__);
void *memdebug_memmove(const char *, int, __SIZE_TYPE__, void *, const void *, __SIZE_TYPE__);
void *memdebug_memset(const char *, int, __SIZE_TYPE__, void *, int, __SIZE_TYPE__);
char *memdebug_strcpy(const char *, int, __SIZE_TYPE__, char *, const char *);
char *memdebug_stpcpy(const char *, int, __SIZE_TYPE__, char *, const char *);
char *memdebug_strncpy(const char *, int, __SIZE_TYPE__, char *, const char *, __SIZE_TYPE__);
char *memdebug_stpncpy(const char *, int, __SIZE_TYPE__, char *, const char *, __SIZE_TYPE__);
char *memdebug_strcat(const char *, int, __SIZE_TYPE__, char *, const char *);
char *memdebug_strncat(const char *, int, __SIZE_TYPE__, char *, const char *, __SIZE_TYPE__);
MEMDEBUG_WCHAR *memdebug_wcscpy(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                const MEMDEBUG_WCHAR *);
MEMDEBUG_WCHAR *memdebug_wcsncpy(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                 const MEMDEBUG_WCHAR *, __SIZE_TYPE__);
MEMDEBUG_WCHAR *memdebug_wcscat(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                const MEMDEBUG_WCHAR *);
MEMDEBUG_WCHAR *memdebug_wcsncat(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                 const MEMDEBUG_WCHAR *, __SIZE_TYPE__);
MEMDEBUG_WCHAR *memdebug_wmemcpy(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                 const MEMDEBUG_WCHAR *, __SIZE_TYPE__);
MEMDEBUG_WCHAR *memdebug_wmemmove(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *,
                                  const MEMDEBUG_WCHAR *, __SIZE_TYPE__);
MEMDEBUG_WCHAR *memdebug_wmemset(const char *, int, __SIZE_TYPE__, MEMDEBUG_WCHAR *, MEMDEBUG_WCHAR,
                                 __SIZE_TYPE__);
int memdebug_sprintf(const char *, int, __SIZE_TYPE__, char *, const char *, ...)
    __attribute__((__format__(__printf__, 5, 6)));
int memdebug_snprintf(const char *, int, __SIZE_TYPE__, char *, __SIZE_TYPE__, const char *, ...)
    __attribute__((__format__(__printf__, 6, 7)));
int memdebug_vsprintf(const char *, int, __SIZE_TYPE__, char *, const char *, __builtin_va_list)
    __attribute__((__format__(__printf__, 5, 0)));
int memdebug_vsnprintf(const char *, int, __SIZE_TYPE__, char *, __SIZE_TYPE__, const char *,
                       __builtin_va_list) __attribute__((__format__(__printf__, 6, 0)));
__PTRDIFF_TYPE__ memdebug_read(const char *, int, __SIZE_TYPE__, int, void *, __SIZE_TYPE__);
__PTRDIFF_TYPE__ memdebug_pread(const char *, int, __SIZE_TYPE__, int, void *, __SIZE_TYPE__,
                                __INT64_TYPE__);
__PTRDIFF_TYPE__ memdebug_recv(const char *, int, __SIZE_TYPE__, int, void *, __SIZE_TYPE__, int);
__SIZE_TYPE__ memdebug_fread(const char *, int, __SIZE_TYPE__, void *, __SIZE_TYPE__, __SIZE_TYPE__,
                             void *);
char *memdebug_fgets(const char *, int, __SIZE_TYPE__, char *, int, void *);

int memdebug_memcmp(const char *, int, const void *, const void *, __SIZE_TYPE__);
__SIZE_TYPE__ memdebug_strlen(const char *, int, const char *);
__SIZE_TYPE__ memdebug_strnlen(const char *, int, const char *, __SIZE_TYPE__);
__SIZE_TYPE__ memdebug_wcslen(const char *, int, const MEMDEBUG_WCHAR *);
__SIZE_TYPE__ memdebug_wcsnlen(const char *, int, const MEMDEBUG_WCHAR *, __SIZE_TYPE__);
__PTRDIFF_TYPE__ memdebug_write(const char *, int, int, const void *, __SIZE_TYPE__);
__SIZE_TYPE__ memdebug_fwrite(const char *, int, const void *, __SIZE_TYPE__, __SIZE_TYPE__,
                              void *);

/* The launcher leaves most calls in place, and puts these before and after them. They only check,
 * and keep errno. Each takes the file, the line and the name of the function called. A width is
 * the size of a character, and where there is one, other sizes count characters. */
#define MEMDEBUG_CALL const char *, int, const char *

/* A file that only needs these still links without the runtime, and then skips them. */
#ifdef MEMDEBUG_LAUNCHED_H
#define MEMDEBUG_CHECK __attribute__((__weak__))
#else
#define MEMDEBUG_CHECK
#endif

/* Does nothing, so that the compiler evaluates a call's operands in its own order. */
MEMDEBUG_CHECK int memdebug_libc_evaluate(int, ...) __attribute__((__const__));

/* (bytes, size) */
MEMDEBUG_CHECK void memdebug_libc_reads(MEMDEBUG_CALL, const void *, __SIZE_TYPE__);
MEMDEBUG_CHECK void memdebug_libc_writes(MEMDEBUG_CALL, void *, __SIZE_TYPE__);
/* (to, from, size), and the byte that ends the copy */
MEMDEBUG_CHECK void memdebug_libc_copies(MEMDEBUG_CALL, void *, const void *, __SIZE_TYPE__);
MEMDEBUG_CHECK void memdebug_libc_copies_until(MEMDEBUG_CALL, void *, const void *, __SIZE_TYPE__,
                                               int);
/* (first, second, size) */
MEMDEBUG_CHECK void memdebug_libc_compares(MEMDEBUG_CALL, const void *, const void *,
                                           __SIZE_TYPE__);
/* (width, characters, size, character sought) */
MEMDEBUG_CHECK void memdebug_libc_finds(MEMDEBUG_CALL, int, const void *, __SIZE_TYPE__, int);
/* (bytes, size, bytes sought, size) */
MEMDEBUG_CHECK void memdebug_libc_finds_bytes(MEMDEBUG_CALL, const void *, __SIZE_TYPE__,
                                              const void *, __SIZE_TYPE__);
/* (room, to, size): for a call that _FORTIFY_SOURCE aborts if the size is more than the room */
MEMDEBUG_CHECK void memdebug_libc_exceeds(MEMDEBUG_CALL, __SIZE_TYPE__, void *, __SIZE_TYPE__);

/* (width, string, most) */
MEMDEBUG_CHECK void memdebug_libc_string(MEMDEBUG_CALL, int, const void *, __SIZE_TYPE__);
/* (an array of strings that ends with a null pointer) */
MEMDEBUG_CHECK void memdebug_libc_strings(MEMDEBUG_CALL, const void *);
/* (room, width, to, from), and the size that strncpy or strncat takes */
MEMDEBUG_CHECK void memdebug_libc_copies_string(MEMDEBUG_CALL, __SIZE_TYPE__, int, void *,
                                                const void *);
MEMDEBUG_CHECK void memdebug_libc_pads_string(MEMDEBUG_CALL, __SIZE_TYPE__, int, void *,
                                              const void *, __SIZE_TYPE__);
MEMDEBUG_CHECK void memdebug_libc_appends_string(MEMDEBUG_CALL, __SIZE_TYPE__, int, void *,
                                                 const void *, __SIZE_TYPE__);
/* (room, to, from, size, whether it appends): strlcpy and strlcat */
MEMDEBUG_CHECK void memdebug_libc_truncates_string(MEMDEBUG_CALL, __SIZE_TYPE__, void *,
                                                   const void *, __SIZE_TYPE__, int);
/* (width, first, second, most) */
MEMDEBUG_CHECK void memdebug_libc_compares_strings(MEMDEBUG_CALL, int, const void *, const void *,
                                                   __SIZE_TYPE__);
MEMDEBUG_CHECK void memdebug_libc_compares_folded(MEMDEBUG_CALL, int, const void *, const void *,
                                                  __SIZE_TYPE__);
/* (width, string, character sought) */
MEMDEBUG_CHECK void memdebug_libc_finds_character(MEMDEBUG_CALL, int, const void *, int);
/* (width, string, string sought, whether case is ignored) */
MEMDEBUG_CHECK void memdebug_libc_finds_string(MEMDEBUG_CALL, int, const void *, const void *, int);
/* (width, string, set, whether the span is of characters in the set) */
MEMDEBUG_CHECK void memdebug_libc_spans(MEMDEBUG_CALL, int, const void *, const void *, int);
/* (width, separators, string, where the rest is kept, whether leading separators are skipped) */
MEMDEBUG_CHECK void memdebug_libc_splits(MEMDEBUG_CALL, int, const void *, const void *, void *,
                                         int);
/* (width, text), and the base */
MEMDEBUG_CHECK void memdebug_libc_integer(MEMDEBUG_CALL, int, const void *, int);
MEMDEBUG_CHECK void memdebug_libc_real(MEMDEBUG_CALL, int, const void *);

/* (width, format, arguments) */
MEMDEBUG_CHECK void memdebug_libc_prints(MEMDEBUG_CALL, int, const void *, ...);
MEMDEBUG_CHECK void memdebug_libc_prints_list(MEMDEBUG_CALL, int, const void *, __builtin_va_list);
/* (room, to, most, format, arguments) */
MEMDEBUG_CHECK void memdebug_libc_formats(MEMDEBUG_CALL, __SIZE_TYPE__, void *, __SIZE_TYPE__,
                                          const void *, ...);
MEMDEBUG_CHECK void memdebug_libc_formats_list(MEMDEBUG_CALL, __SIZE_TYPE__, void *, __SIZE_TYPE__,
                                               const void *, __builtin_va_list);
/* (format): whether _FORTIFY_SOURCE may refuse it */
MEMDEBUG_CHECK int memdebug_libc_risky_format(MEMDEBUG_CALL, const void *);
/* (width, format, the call's result, arguments) */
MEMDEBUG_CHECK void memdebug_libc_scanned(MEMDEBUG_CALL, int, const void *, int, ...);
MEMDEBUG_CHECK void memdebug_libc_scanned_list(MEMDEBUG_CALL, int, const void *, int,
                                               __builtin_va_list);

/* (to, size offered, size stored or a negative number) */
MEMDEBUG_CHECK void memdebug_libc_stored(MEMDEBUG_CALL, void *, __SIZE_TYPE__, __PTRDIFF_TYPE__);
/* (width, to, size offered, whether the call succeeded) */
MEMDEBUG_CHECK void memdebug_libc_stored_string(MEMDEBUG_CALL, int, void *, __SIZE_TYPE__, int);
/* (a socklen_t) gives its value; then (to, that value, the socklen_t, the call's result) */
MEMDEBUG_CHECK __SIZE_TYPE__ memdebug_libc_length(MEMDEBUG_CALL, void *);
MEMDEBUG_CHECK void memdebug_libc_stored_length(MEMDEBUG_CALL, void *, __SIZE_TYPE__, const void *,
                                                __PTRDIFF_TYPE__);
/* (an fd_set, its count of descriptors) */
MEMDEBUG_CHECK void memdebug_libc_descriptors(MEMDEBUG_CALL, void *, int);
/* (an array of struct iovec, its count), and whether it is sent, or the call's result */
MEMDEBUG_CHECK void memdebug_libc_vector(MEMDEBUG_CALL, const void *, int, int);
MEMDEBUG_CHECK void memdebug_libc_stored_vector(MEMDEBUG_CALL, const void *, int, __PTRDIFF_TYPE__);
/* (a struct msghdr, whether it is sent) gives its msg_namelen; then (it, that value, the result) */
MEMDEBUG_CHECK __SIZE_TYPE__ memdebug_libc_message(MEMDEBUG_CALL, const void *, int);
MEMDEBUG_CHECK void memdebug_libc_stored_message(MEMDEBUG_CALL, const void *, __SIZE_TYPE__,
                                                 __PTRDIFF_TYPE__);
/* (an array of struct mmsghdr), then its count and whether it is sent, or the call's result */
MEMDEBUG_CHECK void memdebug_libc_messages(MEMDEBUG_CALL, void *, unsigned, int);
MEMDEBUG_CHECK void memdebug_libc_stored_messages(MEMDEBUG_CALL, const void *, int);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
#endif
