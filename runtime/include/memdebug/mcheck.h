/* glibc's heap-checking interface, for C libraries that have no <mcheck.h>. */
#ifndef MEMDEBUG_MCHECK_H
#define MEMDEBUG_MCHECK_H

/* Sharing glibc's guard lets a program include both headers, in either order. */
#ifndef _MCHECK_H
#define _MCHECK_H 1

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

enum mcheck_status {
    MCHECK_DISABLED = -1, /* mcheck has not been called, or has failed */
    MCHECK_OK = 0,
    MCHECK_FREE = 1, /* the block had been freed */
    MCHECK_HEAD = 2, /* its low guard is damaged, or the pointer is no block's */
    MCHECK_TAIL = 3  /* its high guard is damaged */
};

/* Sends heap errors to a handler; with NULL they are reported. Returns 0, or -1 if the program's
 * blocks are another allocator's. */
int mcheck(void (*)(enum mcheck_status));

/* The same, and turns validation on. */
int mcheck_pedantic(void (*)(enum mcheck_status));

void mcheck_check_all(void);

/* Checks one block, or all of them for NULL. Damage goes to the handler before this returns. */
enum mcheck_status mprobe(void *);

/* Start and stop logging allocator calls to the file that MALLOC_TRACE names. */
void mtrace(void);
void muntrace(void);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
#endif
