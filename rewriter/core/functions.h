/* The C library's functions: which the runtime can replace, what each reads and writes, and what
 * can be told from a name alone. */
#ifndef REWRITER_CORE_FUNCTIONS_H
#define REWRITER_CORE_FUNCTIONS_H

#include "util/text.h"

enum trait {
    ALLOCATES = 1 << 0,
    FREES = 1 << 1,
    READS = 1 << 2,
    WRITES = 1 << 3,   /* to its first pointer; the replacement takes a room argument */
    STRING = 1 << 4,   /* must stay within an array member */
    INLINED = 1 << 5,  /* compilers open-code it when its last argument is a small constant */
    FORWARDS = 1 << 6, /* a wrapper may use it on the block and still be a wrapper */
    PAYS = 1 << 7,     /* the replacement is faster than a row's checks, or stops a write sooner */
    LINE = 1 << 8,     /* _FORTIFY_SOURCE keeps it within an array member, as it does a STRING */
    LAUNCHED = 1 << 9, /* only the launcher rewrites it, so that kept source stays as it is */
    CHECKED = READS | WRITES
};

/* A function that the runtime has a replacement for, called memdebug_NAME. Source mode always uses
 * it, and the launcher where it allocates or PAYS.
 *
 * Types are letters: p pointer to memory, f stream, z size, i int, o file offset, a va_list,
 * v void, and a dot for any further arguments. */
struct function {
    const char *name;
    char result;
    const char *parameters;
    unsigned traits;
    const char *ckalloc_name;
    /* When _FORTIFY_SOURCE may refuse a call that the replacement would make; see checks.h. */
    const char *fortified_when;
};

extern const struct function functions[];
extern const size_t function_count;

/* The first leaves out those that are LAUNCHED. */
const struct function *function_named(const char *name);
const struct function *launched_function_named(const char *name);

const char *type_for_letter(char letter);

/* What a call can do to the program's heap, apart from what its checks cover. */
enum reach {
    REACH_ANYWHERE,      /* it may write there, or run the program's code */
    REACH_CHECKED,       /* nothing */
    REACH_FIRST_OPERAND, /* it writes to the object that its first operand points to */
    /* It writes through a stream, whose buffer and functions may be the program's. */
    REACH_STREAM, /* the operand that behaviour_stream gives; if that is null, every stream */
    REACH_STDIN,
    REACH_STDOUT,
    REACH_STDERR
};

/* A row of the table in behaviours.c. */
struct behaviour {
    const char *names; /* separated by spaces */
    enum reach reach;
    const char *checks; /* see checks.h; may be empty */
};

/* The function that a fortified form, or a name such as __builtin_memcpy, stands for. */
const char *behaviour_plain_name(const char *name);

/* Takes any of those names. */
const struct behaviour *behaviour_named(const char *name);

/* Operands count from 0, and without those that a fortified form adds. This gives -1 for none. */
int behaviour_stream(const struct behaviour *behaviour);

/* The functions whose rows have checks, each also with __builtin_ before it. */
strings checked_function_names(void);

/* What a fortified header turns a call into: the same arguments, with two extra or one. */
struct fortified {
    const char *name, *function;
    unsigned first_extra, extra_count;
};

extern const struct fortified fortified_forms[];
extern const size_t fortified_form_count;

const struct fortified *fortified_named(const char *name);

/* Where the plain function's operand stands among those of the form, which may be NULL. */
size_t fortified_place(const struct fortified *form, size_t operand);

/* Only meaningful for a system header. */
bool header_is_libc(const char *path);

/* Also true of libc's other headers, if they declare a function that has a behaviour. */
bool header_has_rows(const char *path);

bool name_suggests_allocation(const char *name);
bool name_suggests_release(const char *name);

/* For a function pointer: whether it may hold one of the C library's allocation functions. */
bool name_suggests_hook(const char *name);

#endif
