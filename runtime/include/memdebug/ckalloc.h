/* Tcl's checked allocation macros and its memory command, on memdebug's heap.
 * With MEMDEBUG_DISABLE defined they are checked libc calls, or Tcl's own, and need no runtime. */
#ifndef MEMDEBUG_CKALLOC_H
#define MEMDEBUG_CKALLOC_H

#include "memdebug.h"

/* tcl.h defines the same names, so it has to come first. A copy in /usr/include is on every
 * program's path, and so says nothing about this one. */
#if !defined(TCL_VERSION) && !defined(MEMDEBUG_WITHOUT_TCL) && defined(__has_include)
#if defined(USE_TCL_STUBS) || (__has_include(<tcl.h>) && !__has_include("/usr/include/tcl.h"))
#include <tcl.h>
#endif
#endif

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* Takes a printf format and its arguments, as a Tcl_PanicProc does. */
typedef void memdebug_panic_handler(const char *, ...);

/* NULL restores the default, which prints the message. */
void memdebug_set_panic_handler(memdebug_panic_handler *);

/* Gives a message to the handler, and aborts if that returns. */
void memdebug_panic(const char *) __attribute__((__noreturn__));

#ifndef MEMDEBUG_DISABLE

/* Each takes a file and a line first. A size of 0 gives a live block. The first two panic when
 * memory runs out; the attempts return NULL, and leave the old block alone. */
void *memdebug_ckalloc(const char *, int, __SIZE_TYPE__) __attribute__((__alloc_size__(3)));
void *memdebug_ckrealloc(const char *, int, void *, __SIZE_TYPE__)
    __attribute__((__alloc_size__(4)));
void *memdebug_attemptckalloc(const char *, int, __SIZE_TYPE__) __attribute__((__alloc_size__(3)));
void *memdebug_attemptckrealloc(const char *, int, void *, __SIZE_TYPE__)
    __attribute__((__alloc_size__(4)));
void memdebug_ckfree(const char *, int, void *);

/* Lists the live blocks in a file, or on standard error for NULL. Returns 0, or 1 and sets errno.
 */
int memdebug_dump_active_memory(const char *);

/* Runs a line such as "info" or "trace on", and prints its result or error where reports go.
 * Returns 0, or 1 after an error. A debugger can call it. */
int memdebug_memory(const char *);

/* The same for a subcommand and its argument (or NULL), with a buffer and its size for the text. */
int memdebug_memory_command(const char *, const char *, char *, __SIZE_TYPE__);

/* Makes Tcl allocate from memdebug's heap from now on, so that blocks may pass between the two.
 * Returns 1, or says once why that cannot be done and returns 0. */
int memdebug_serve_tcl(void);

#else

/* Under these names, they need no system header and clash with none. */
int memdebug_libc_dprintf(int, const char *, ...) __asm__("dprintf");
int memdebug_libc_fflush(void *) __asm__("fflush");

/* Weak, so that all modules share one handler: the runtime's, if some other module brings it. */
static memdebug_panic_handler *memdebug_chosen_handler;

__attribute__((__weak__)) void memdebug_set_panic_handler(memdebug_panic_handler *memdebug_handler)
{
    memdebug_chosen_handler = memdebug_handler;
}

__attribute__((__weak__)) void memdebug_panic(const char *memdebug_message)
{
    memdebug_libc_fflush(0);
    if (memdebug_chosen_handler)
        memdebug_chosen_handler("%s", memdebug_message);
    else
        memdebug_libc_dprintf(2, "%s\n", memdebug_message);
    __builtin_abort();
}

static __inline__ __attribute__((__unused__)) void *
memdebug_plain_attempt(void *memdebug_old, __SIZE_TYPE__ memdebug_size)
{
    return __builtin_realloc(memdebug_old, memdebug_size ? memdebug_size : 1);
}

static __inline__ __attribute__((__unused__)) void *
memdebug_plain_demand(const char *memdebug_file, int memdebug_line, const char *memdebug_verb,
                      void *memdebug_old, __SIZE_TYPE__ memdebug_size)
{
    void *memdebug_block = memdebug_plain_attempt(memdebug_old, memdebug_size);
    if (!memdebug_block) {
        char memdebug_message[512];
        __builtin_snprintf(memdebug_message, sizeof memdebug_message,
                           "unable to %s %lu bytes, %.400s line %d", memdebug_verb,
                           (unsigned long)memdebug_size, memdebug_file, memdebug_line);
        memdebug_panic(memdebug_message);
    }
    return memdebug_block;
}

#define memdebug_ckalloc(file, line, size) memdebug_plain_demand(file, line, "alloc", 0, size)
#define memdebug_ckrealloc(file, line, old, size)                                                  \
    memdebug_plain_demand(file, line, "realloc", old, size)
#define memdebug_attemptckalloc(file, line, size) memdebug_plain_attempt(0, size)
#define memdebug_attemptckrealloc(file, line, old, size) memdebug_plain_attempt(old, size)
#define memdebug_ckfree(file, line, block) __builtin_free(block)
#define memdebug_dump_active_memory(name) ((void)(name), memdebug_nothing())
#define memdebug_memory(line) ((void)(line), memdebug_nothing())
#define memdebug_memory_command(subcommand, argument, result, size)                                \
    ((void)(subcommand), (void)(argument), __builtin_memset(result, 0, size), memdebug_nothing())
#define memdebug_serve_tcl() memdebug_nothing()

#endif

#ifdef TCL_VERSION
/* In libmemdebug-tcl: creates the memory and checkmem commands, as Tcl_InitMemory does. */
int Memdebug_Init(Tcl_Interp *);
#endif

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#ifndef TCL_VERSION

#define MEMDEBUG_OURS_OR_TCLS(ours, tcls) (ours)
#define MEMDEBUG_TCL_RESULT(block) (block)
#define Tcl_SetPanicProc(handler) memdebug_set_panic_handler(handler)

#elif !defined(MEMDEBUG_DISABLE)

/* Tcl frees its callers' blocks and they free Tcl's, so both must use one allocator. */
#define MEMDEBUG_OURS_OR_TCLS(ours, tcls) (memdebug_serve_tcl() ? (ours) : (tcls))
#define MEMDEBUG_TCL_RESULT(block) ((__typeof__(Tcl_DbCkalloc(0, 0, 0)))(block))
#undef ckalloc
#undef ckrealloc
#undef attemptckalloc
#undef attemptckrealloc
#undef ckfree
#undef Tcl_Alloc
#undef Tcl_Realloc
#undef Tcl_AttemptAlloc
#undef Tcl_AttemptRealloc
#undef Tcl_ValidateAllMemory
#undef Tcl_DumpActiveMemory

#endif

#ifdef MEMDEBUG_OURS_OR_TCLS

#define ckalloc(size)                                                                              \
    MEMDEBUG_OURS_OR_TCLS(memdebug_ckalloc(__FILE__, __LINE__, size),                              \
                          (void *)Tcl_DbCkalloc(MEMDEBUG_TCL_SIZE(size), __FILE__, __LINE__))
#define ckrealloc(old, size)                                                                       \
    MEMDEBUG_OURS_OR_TCLS(                                                                         \
        memdebug_ckrealloc(__FILE__, __LINE__, (void *)(old), size),                               \
        (void *)Tcl_DbCkrealloc((char *)(old), MEMDEBUG_TCL_SIZE(size), __FILE__, __LINE__))
#define attemptckalloc(size)                                                                       \
    MEMDEBUG_OURS_OR_TCLS(                                                                         \
        memdebug_attemptckalloc(__FILE__, __LINE__, size),                                         \
        (void *)Tcl_AttemptDbCkalloc(MEMDEBUG_TCL_SIZE(size), __FILE__, __LINE__))
#define attemptckrealloc(old, size)                                                                \
    MEMDEBUG_OURS_OR_TCLS(memdebug_attemptckrealloc(__FILE__, __LINE__, (void *)(old), size),      \
                          (void *)Tcl_AttemptDbCkrealloc((char *)(old), MEMDEBUG_TCL_SIZE(size),   \
                                                         __FILE__, __LINE__))
#define ckfree(block)                                                                              \
    MEMDEBUG_OURS_OR_TCLS(memdebug_ckfree(__FILE__, __LINE__, (void *)(block)),                    \
                          Tcl_DbCkfree((char *)(block), __FILE__, __LINE__))

#define Tcl_Alloc(size) MEMDEBUG_TCL_RESULT(ckalloc(size))
#define Tcl_Realloc(old, size) MEMDEBUG_TCL_RESULT(ckrealloc(old, size))
#define Tcl_AttemptAlloc(size) MEMDEBUG_TCL_RESULT(attemptckalloc(size))
#define Tcl_AttemptRealloc(old, size) MEMDEBUG_TCL_RESULT(attemptckrealloc(old, size))
#define Tcl_ValidateAllMemory(file, line) ((void)memdebug_validate_all(file, line))
#define Tcl_DumpActiveMemory(name) memdebug_dump_active_memory(name)

/* Tcl_Free is also passed as a function, which under stubs only Tcl's own macro can provide. */
#if !defined(TCL_VERSION) || !defined(Tcl_Free)
#define Tcl_Free(block) ckfree(block)
#endif

#endif

#if defined(TCL_VERSION) && TCL_MAJOR_VERSION < 9
#define MEMDEBUG_TCL_SIZE(size) ((unsigned)(size))
#else
#define MEMDEBUG_TCL_SIZE(size) (size)
#endif

#ifndef TCL_VERSION
static __inline__ __attribute__((__unused__)) void(Tcl_Free)(char *memdebug_block)
{
    memdebug_ckfree("unknown", 0, memdebug_block);
}
#endif

#define MEMDEBUG_SET_AT_START(option, value)                                                       \
    __attribute__((__constructor__(101))) static void memdebug_set_##option(void)                  \
    {                                                                                              \
        char memdebug_text[48];                                                                    \
        __builtin_snprintf(memdebug_text, sizeof memdebug_text, #option "=%ld", (long)(value));    \
        memdebug_default_options(memdebug_text);                                                   \
    }

#ifdef LOW_GUARD_SIZE
MEMDEBUG_SET_AT_START(low_guard, LOW_GUARD_SIZE)
#endif
#ifdef HIGH_GUARD_SIZE
MEMDEBUG_SET_AT_START(high_guard, HIGH_GUARD_SIZE)
#endif

#endif
