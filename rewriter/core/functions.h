/* The C library functions that are rewritten, and what can be told from a name alone. */
#ifndef REWRITER_CORE_FUNCTIONS_H
#define REWRITER_CORE_FUNCTIONS_H

#include <stdbool.h>
#include <stddef.h>

enum trait {
    ALLOCATES = 1 << 0,
    FREES = 1 << 1,
    READS = 1 << 2,
    WRITES = 1 << 3,   /* to its first pointer; the replacement takes a room argument */
    STRING = 1 << 4,   /* must stay within an array member */
    INLINED = 1 << 5,  /* compilers open-code it when its last argument is a small constant */
    FORWARDS = 1 << 6, /* a wrapper may use it on the block and still be a wrapper */
    CHECKED = READS | WRITES
};

/* Types are letters: p pointer to memory, f stream, z size, i int, o file offset, a va_list,
 * v void, and a dot for any further arguments. */
struct function {
    const char *name;
    char result;
    const char *parameters;
    unsigned traits;
    const char *ckalloc_name;
};

extern const struct function functions[];
extern const size_t function_count;

const struct function *function_named(const char *name);

const char *type_for_letter(char letter);

/* What a fortified header turns a call into: the same arguments, with two extra or one. */
struct fortified {
    const char *name, *function;
    unsigned first_extra, extra_count;
};

extern const struct fortified fortified_forms[];
extern const size_t fortified_form_count;

const struct fortified *fortified_named(const char *name);

/* Only meaningful for a system header. */
bool header_is_libc(const char *path);

bool name_suggests_allocation(const char *name);
bool name_suggests_release(const char *name);

/* For a function pointer: whether it may hold one of the C library's allocation functions. */
bool name_suggests_hook(const char *name);

#endif
