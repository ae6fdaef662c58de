/* What can be said of an array from its declaration. */
#ifndef REWRITER_ARRAYS_DECLARATIONS_H
#define REWRITER_ARRAYS_DECLARATIONS_H

#include "accesses/unit.h"

struct declarator {
    struct span statement;            /* the whole declaration */
    const struct token *comma_before; /* NULL for the first */
    const struct token *name;
    const struct token *end;  /* the =, or else the same as `last` */
    const struct token *last; /* the comma or the semicolon */
};

/* False unless the variable is plain, and is itself written as an array. That leaves out jmp_buf
 * and va_list. */
bool declaration_read(const struct body *body, const struct node *variable,
                      struct declarator *declarator);

/* Whether the initialiser plainly gives nothing but zeros. */
bool declaration_is_zeros(const struct body *body, const struct node *variable,
                          const struct declarator *declarator);

/* A section, an alias, a weak definition and the like mean that the program has plans of its own
 * for the bytes round the variable. */
bool declaration_is_plain(const struct body *body, CXCursor variable);

/* Adds the site that names an array in reports, and returns its place. `kind` says where the array
 * lives, and `depth` how many of its dimensions count as one. */
size_t declaration_add_site(struct unit *unit, CXCursor declaration, unsigned kind, size_t depth);

#endif
