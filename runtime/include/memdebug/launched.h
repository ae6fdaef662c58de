/* What `memrewrite --cc` puts before every C file. Programs have no need to include it. */
#ifndef MEMDEBUG_LAUNCHED_H
#define MEMDEBUG_LAUNCHED_H

/* This must come before the tables, which follow accesses.h. */
#include "values.h"

#include "accesses.h"
#include "arrays.h"
#include "calls.h"
#include "checked.h"

/* The C library's functions, under names that no program's own declarations can hide. */
#pragma GCC visibility push(default)
void *memdebug_plain_malloc(__SIZE_TYPE__) __asm__("malloc");
void *memdebug_plain_calloc(__SIZE_TYPE__, __SIZE_TYPE__) __asm__("calloc");
void *memdebug_plain_realloc(void *, __SIZE_TYPE__) __asm__("realloc");
void memdebug_plain_free(void *) __asm__("free");
char *memdebug_plain_strdup(const char *) __asm__("strdup");
#pragma GCC visibility pop

/* Tells the launcher that the code is for BPF, WebAssembly or bare metal. */
#ifndef __linux__
typedef int memdebug_target_is_not_linux;
#endif

/* Tells the rewriter that words such as bool may be keywords, which can be the default. */
#if defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L
typedef int memdebug_compiled_as_c23;
#endif

#endif
