/* The functions of libc, other than the allocator's, that the runtime stands in front of. Each does
 * the runtime's part and then calls the original, which a static program does not have. */
#ifndef MDBG_INTERPOSE_ORIGINALS_H
#define MDBG_INTERPOSE_ORIGINALS_H

#include "base/compiler.h"

#define EACH_ORIGINAL(X)                                                                           \
    X(_exit)                                                                                       \
    X(chroot)                                                                                      \
    X(execv)                                                                                       \
    X(execve)                                                                                      \
    X(execvp)                                                                                      \
    X(execvpe)                                                                                     \
    X(fexecve)                                                                                     \
    X(mlockall)                                                                                    \
    X(prctl)                                                                                       \
    X(pthread_sigmask)                                                                             \
    X(sigprocmask)                                                                                 \
    X(syscall)

struct originals {
#define AS_MEMBER(name) void *of_##name;
    EACH_ORIGINAL(AS_MEMBER)
#undef AS_MEMBER
};

/* The first call is not safe in a signal handler, so start-up makes it. */
struct originals *mdbg_originals(void);

/* NULL in a static program. */
#define ORIGINAL(name, stand_in) ((__typeof__(&(stand_in)))mdbg_originals()->of_##name)

/* Gives a function libc's name, weakly, so that the program's own definition overrides it. */
#define EXPORT_AS(name, stand_in)                                                                  \
    extern __typeof__(stand_in) exported_##name __asm__(#name) WEAK                                \
        __attribute__((alias(#stand_in)))

/* The other way to stand in front of a function: only once it is needed, and not in a static
 * program. `original` is a variable, which is set the first time. */
#define REDIRECT(name, stand_in, original) mdbg_redirect(#name, (void *)(stand_in), &(original))
void mdbg_redirect(const char *name, void *stand_in, void **original);

/* Turns the kernel's result into libc's. */
long mdbg_result_with_errno(long result);

#endif
