/* A crossing is a place where checked code may pass control to code that is not checked. Validation
 * has nothing to read until one has been passed. */
#ifndef REWRITER_CROSSINGS_CROSSINGS_H
#define REWRITER_CROSSINGS_CROSSINGS_H

#include "accesses/unit.h"
#include "core/sites.h"

struct crossing {
    unsigned kind;      /* a MEMDEBUG_SITE_ value */
    CXCursor cursor;    /* for its line */
    const char *label;  /* what a notice calls it */
    const char *callee; /* the symbol, if only the program's links can tell whether it is checked */
    struct span whole;  /* the call, or the assembly statement */
    struct span operand;      /* the pointer or the stream, if it has one */
    VECTOR(struct span) lent; /* see loans.h */
    int standard_stream;
    bool is_void;
    bool is_tail;  /* the program may need it to take no stack */
    bool is_loose; /* nothing can be put after it */
};

struct checked_function {
    const char *name, *symbol;
    CXCursor cursor;
    struct span body;
    const struct token *start; /* of what runs first; NULL if a pragma is there */
    CXSourceLocation entered_at, left_at;
    VECTOR(const struct token *) statements; /* the token before each that has calls */
    VECTOR(struct crossing) crossings;
    bool is_static, returns_twice;
    bool is_listed;    /* other files may take a call of its symbol for a checked one */
    bool names_itself; /* it tells the runtime its address, for calls through pointers */
    bool is_entry;     /* unchecked code calls it, and it may run for long */
};

struct crossings {
    struct unit *unit;
    const struct site *const *library_calls; /* for each token that names one, else NULL */
    VECTOR(struct checked_function) functions;
    struct names facts;   /* enum name_fact bits, by a function's name in C */
    struct names symbols; /* each with its place in `symbol_list`, plus one */
    strings symbol_list;
};

enum name_fact {
    NAME_IS_CHECKED = 1 << 0, /* its definition here is */
    NAME_BINDS_HERE = 1 << 1, /* no link can give calls another definition */
    NAME_IS_A_VALUE = 1 << 2, /* it is named, and not called */
    NAME_STARTS_THREAD = 1 << 3
};

/* Must come first. */
void crossings_start(struct crossings *crossings);

/* For each function that is defined. It counts as checked if its writes are, and nothing in it can
 * run other code unseen. */
void crossings_add_function(struct crossings *crossings, const struct body *body,
                            bool writes_are_checked);

/* Must come last: makes the edits. */
void crossings_finish(struct crossings *crossings);

/* For the three above: adds a function's crossings to it. */
void crossings_find(struct crossings *crossings, const struct body *body,
                    struct checked_function *function);
const char *crossings_symbol(struct crossings *crossings, CXCursor function);

#endif
