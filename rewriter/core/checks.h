/* The notation of the table in behaviours.c, and the runtime calls that it stands for.
 *
 * A row is a list of checks, such as "string($1) stored($2, $3, $r)". Each is a verb with C
 * expressions for arguments, and becomes a call of a function of <memdebug/checked.h>, which says
 * what the arguments mean. So an object holds no row, only calls.
 *
 *   $1    the first operand                #1    the size of what that parameter points to
 *   ...   the variable operands            $v1   that operand, a va_list, as it was at first
 *   $k    what an earlier check returned   $b1   the room that the compiler knows it to have
 *   $r    the call's result; a check that names it is made after the call, and all others before */
#ifndef REWRITER_CORE_CHECKS_H
#define REWRITER_CORE_CHECKS_H

#include "util/text.h"

enum verb_trait {
    VERB_ROOM = 1 << 0,  /* it takes the room that the compiler knows its first argument to have */
    VERB_WIDTH = 1 << 1, /* it takes the size of a character, that of its first argument */
    VERB_INDIRECT = 1 << 2, /* it follows pointers that it finds in memory */
    VERB_ANSWERS = 1 << 3,  /* it has a result, which in a row is $k */
    VERB_STREAM = 1 << 4,
    VERB_FORTIFIED = 1 << 5 /* only where _FORTIFY_SOURCE is sure to abort if the check fails */
};

struct verb {
    const char *name;
    const char *function; /* without its prefix, memdebug_libc_ */
    unsigned traits;
    unsigned size_at;  /* if not 0: the argument that bounds the bytes of the pointers before it */
    const char *extra; /* arguments that follow the row's */
};

struct check {
    const struct verb *verb;
    strings arguments;
    unsigned operands; /* bit 0 is set if it names $1, and so on */
    bool takes_the_rest, follows_call;
};

typedef VECTOR(struct check) checks;

checks checks_read(const char *row);

/* For an argument that is just "$3" or "#3", with that sign: 2. Otherwise -1. */
int check_operand(const char *argument, char sign);

#endif
