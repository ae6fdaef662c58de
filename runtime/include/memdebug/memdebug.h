/* The header that rewritten source includes, and the calls that steer the runtime.
 * With MEMDEBUG_DISABLE defined, all of it compiles to plain libc calls or to nothing. */
#ifndef MEMDEBUG_MEMDEBUG_H
#define MEMDEBUG_MEMDEBUG_H

#include "calls.h"
#include "checked.h"

#ifdef MEMDEBUG_DISABLE

/* A call, unlike a bare 0, draws no warning when its value is unused. */
static __inline__ __attribute__((__unused__)) int memdebug_nothing(void)
{
    return 0;
}

#define memdebug_validate_all(file, line) memdebug_nothing()
#define memdebug_set_options(options) memdebug_nothing()
#define memdebug_default_options(options) memdebug_nothing()
#define memdebug_checkpoint() ((void)0)
#define memdebug_report_since_checkpoint(file, line) ((__SIZE_TYPE__)memdebug_nothing())
#define memdebug_faults_begin() ((void)0)
#define memdebug_faults_end() ((void)0)

#else

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* Checks every block now, as a call at the given file and line. Returns how many were damaged. */
int memdebug_validate_all(const char *, int);

/* Sets options written as in MEMDEBUG_OPTIONS, such as "validate=on". Returns 0, or prints what is
 * wrong and returns -1. */
int memdebug_set_options(const char *);

/* The same, except that options set in the environment keep their values. */
int memdebug_default_options(const char *);

/* Sets a checkpoint. */
void memdebug_checkpoint(void);

/* Lists the live blocks added since the last checkpoint, sets a new one, and returns their number.
 * The list does not change the exit status. */
__SIZE_TYPE__ memdebug_report_since_checkpoint(const char *, int);

/* Mark the region in which allocations may be made to fail when the fail_region option is on. */
void memdebug_faults_begin(void);
void memdebug_faults_end(void);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#ifdef MEM_VALIDATE
#define MEMDEBUG_QUOTE(text) #text
#define MEMDEBUG_QUOTE_VALUE(macro) MEMDEBUG_QUOTE(macro)
__attribute__((__constructor__(101))) static void memdebug_start_validating(void)
{
    memdebug_default_options("validate=" MEMDEBUG_QUOTE_VALUE(MEM_VALIDATE));
}
#endif

#endif
#endif
