/* What memrewrite turns memory, string and I/O calls into. Each function checks the bytes that the
 * call touches, then behaves as its libc namesake does. The rules of calls.h apply here too.
 *
 * Functions that write take one more argument after the file and line: the room, in bytes, that the
 * compiler knows the destination to have, or MEMDEBUG_UNKNOWN_ROOM.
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

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
#endif
