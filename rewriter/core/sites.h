/* The rewriter's core: from a parsed file to the places that should change. */
#ifndef REWRITER_CORE_SITES_H
#define REWRITER_CORE_SITES_H

#include "core/checked_call.h"
#include "core/wrappers.h"

enum site_kind {
    SITE_LIBRARY_CALL,
    SITE_HOOK_CALL, /* through a pointer that may hold the C library's function */
    SITE_WRAPPER_CALL,
    /* The rest account for the other uses of the table's names. */
    SITE_NEEDLESS,    /* a call that is unevaluated, or has nothing to check */
    SITE_NOT_CALLED,  /* the C library's function, used as a value */
    SITE_MISFIT,      /* a call that does not fit the C library's function, or cannot be checked */
    SITE_DECLARATION, /* the name is being declared */
    SITE_NAMESAKE     /* the name means something else */
};

struct site {
    enum site_kind kind;
    CXCursor cursor; /* at the name */
    const char *name;
    const struct function *function;    /* NULL unless the runtime has a replacement */
    const struct behaviour *behaviour;  /* under table_checks, of any call of the C library's */
    const struct checked_call *checked; /* NULL unless it has a behaviour with checks */
    size_t inlined_size;                /* see operands_inlined_size */
    enum wrapper wrapper;
    unsigned parentheses; /* round the name */
    CXCursor call;        /* of a hook, or of a function with a behaviour */
    const char *caller;   /* the enclosing function */
    const char *type;     /* allocated; may be empty */
    const char *member;   /* the array written to, or NULL */
    const char *mistake;  /* a warning, or NULL */
    CXType result;        /* of a wrapper */
    CXCursor outer;       /* the declaration at file scope that holds the site */
    bool in_wrapper;      /* its blocks are charged to the caller's callers */
    bool relabelled;      /* it is already an argument of memdebug_at */
    bool quoted_by_macro; /* a macro also quotes the call, or pastes its name */
};

/* For a call under table_checks, once calls_rewrite has had it: what it can do to the heap beyond
 * its checks. Whoever leaves a SITE_LIBRARY_CALL unedited must make it a SITE_MISFIT. */
enum reach site_reach(const struct site *site);

struct site_rules {
    bool checked_calls, wrapper_calls, hook_calls;
    bool table_checks; /* calls get the checks of their row, which only the launcher can write */
    bool heap_only;    /* variables have no guards, so a call that touches only them needs none */
    const strings *named_wrappers;
};

struct sites {
    VECTOR(struct site) list; /* one spelling can be several sites, through macros */
    strings defined;          /* functions of the table that the file defines for the program */
    const char *clash;        /* a name of the runtime's that the file declares as its own */
};

struct sites sites_find(CXTranslationUnit unit, struct site_rules rules);

#endif
