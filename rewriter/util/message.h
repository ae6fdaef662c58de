/* What memrewrite tells its user, on standard error. */
#ifndef REWRITER_UTIL_MESSAGE_H
#define REWRITER_UTIL_MESSAGE_H

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* As with diff and grep, 1 is an answer (--check found a site) and 2 is trouble. */
enum {
    EXIT_TROUBLE = 2
};

void warn(const char *format, ...) PRINTF_LIKE(1);
void complain(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void die(const char *format, ...) PRINTF_LIKE(1);

/* "FILE:LINE: SEVERITY: TEXT [memrewrite]" */
void tell_at(const char *file, unsigned line, const char *severity, const char *text);

#endif
