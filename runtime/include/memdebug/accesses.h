/* What a file whose reads and writes are checked shares with the runtime. Programs have no need to
 * include it. The rules of calls.h apply here too. */
#ifndef MEMDEBUG_ACCESSES_H
#define MEMDEBUG_ACCESSES_H

/* Guards hold fd and freed blocks dd. Before an access, the code looks at a byte that it is about
 * to touch, and asks the runtime only if ((byte ^ MEMDEBUG_FILL) & mask) == 0. */
#define MEMDEBUG_FILL 0xdd
#define MEMDEBUG_FILL_MASK 0xdf

/* A site is a record in a table of bytes:
 *
 *   kind and flags | line | distance back to "file\0function\0\0\0" | expression\0
 *
 * The two numbers take four bytes each, the lowest first. The expression may be empty. */
#define MEMDEBUG_SITE_LINE 1
#define MEMDEBUG_SITE_PLACE 5
#define MEMDEBUG_SITE_TEXT 9

#define MEMDEBUG_SITE_KIND 0x0f
#define MEMDEBUG_SITE_READ 0
#define MEMDEBUG_SITE_WRITE 1

/* An index that lies outside its array. The text starts with two decimal numbers: the places in
 * the table of the site's file name and of the array's site. The question has the index for its
 * last byte, and for its size the array's length, or perhaps its address if it may be anywhere. */
#define MEMDEBUG_SITE_INDEX_READ 8
#define MEMDEBUG_SITE_INDEX_WRITE 9

/* An array's declaration. The text is its length, the size of an element and its name. */
#define MEMDEBUG_SITE_STACK_ARRAY 10
#define MEMDEBUG_SITE_STATIC_ARRAY 11
#define MEMDEBUG_SITE_ARRAY_ANYWHERE 12
#define MEMDEBUG_SITE_MEMBER 0x10

#define MEMDEBUG_SITE_WORD 0x10         /* if it is aligned, a part of it may lie outside a block */
#define MEMDEBUG_SITE_BY_ALLOCATOR 0x20 /* it may be a pool's use of its own closed bytes */
#define MEMDEBUG_SITE_NEAR_ALLOCATOR 0x40 /* its file makes pool requests */

/* A crossing is where control may pass to unchecked code. Its site has one of these for its first
 * byte, and the runtime hears of it only while a gate, another byte, is not 0. */
#define MEMDEBUG_SITE_CROSSING 2
#define MEMDEBUG_SITE_LEAVE 0x02    /* the answer says whether RESUME must follow */
#define MEMDEBUG_SITE_POINTER 0x12  /* the same, unless the value is a checked function */
#define MEMDEBUG_SITE_STREAM 0x22   /* the same, unless the value is a stream that does no harm */
#define MEMDEBUG_SITE_JUMP 0x32     /* the same, unless a longjmp can only reach checked code */
#define MEMDEBUG_SITE_RESUME 0x42   /* control is back */
#define MEMDEBUG_SITE_ANNOUNCE 0x52 /* the value is a checked function */
#define MEMDEBUG_SITE_ENTER 0x62    /* the answer is to be given back, with no site, on return */
#define MEMDEBUG_SITE_MAIN 0x72     /* the same, for main */

#define MEMDEBUG_STANDARD_INPUT 1 /* as a stream's value; output and errors follow */

/* A call lends its buffers while a gate of its own is not 0. The question has that gate's address
 * for its last byte, and for its size the pointer, or 0 once the call has returned. */
#define MEMDEBUG_SITE_LEND 3 /* with the number of the buffer above it */
#define MEMDEBUG_SITE_OPERAND_SHIFT 4
#define MEMDEBUG_SITE_TAKE_BACK 4 /* the text names the function */
#define MEMDEBUG_MOST_LENT 4

/* A unit's names are strings, each one of these letters and a symbol, up to an empty one. The first
 * two have a gate each, from gate 1 on. Gate 0 serves all other crossings. */
#define MEMDEBUG_GATE_CALLS 'c'
#define MEMDEBUG_GATE_ANNOUNCES 'a' /* with no symbol, if no link can change what it means */
#define MEMDEBUG_GATE_DEFINES 'd'   /* as a checked function */

/* The file names a function that tests for damage, which it may then do on purpose. */
#define MEMDEBUG_UNIT_TESTS_DAMAGE 1
/* It names one that can turn validation on. */
#define MEMDEBUG_UNIT_SETS_OPTIONS 2
/* Its checks start with a short test that knows nothing of the mask. */
#define MEMDEBUG_UNIT_HAS_SHORT_TESTS 0x80

/* One for each file. Until the runtime fills it in, or if there is none, nothing is checked. */
struct memdebug_unit {
    /* For x86-64 assembly, which skips the red zone and pushes the access's last byte, its size and
     * its site; or a gate, a value and a site. This takes all that off the stack again, and changes
     * no register but the flags, in which "above" is a crossing's answer. */
    void (*memdebug_ask)(void);
    /* For C: the first byte, the size, the site and a return address. May be null. */
    void (*memdebug_check)(const volatile void *, __SIZE_TYPE__, const char *, const void *);
    int (*memdebug_cross)(unsigned char *, unsigned long, const char *);
    unsigned char *memdebug_gates;
    const char *memdebug_names;
    unsigned char *memdebug_loan_gates;
    __SIZE_TYPE__ memdebug_loan_count;
    struct memdebug_unit *memdebug_next, *memdebug_previous;
    unsigned char memdebug_mask;
    unsigned char memdebug_traits;
};

#pragma GCC visibility push(default)
void memdebug_add_unit(struct memdebug_unit *);
void memdebug_remove_unit(struct memdebug_unit *);
#pragma GCC visibility pop

/* These tell the rewriter what it may write, and where its tables go. */
#if defined __x86_64__ && defined __LP64__ && !defined MEMDEBUG_NO_ASSEMBLY &&                     \
    (__GNUC__ >= 9 || (defined __clang__ && __clang_major__ >= 11))
typedef int memdebug_takes_x86_64_assembly;
#elif defined __aarch64__ && defined __LP64__ && !defined MEMDEBUG_NO_ASSEMBLY
typedef int memdebug_takes_aarch64_assembly;
#endif
typedef int memdebug_tables_follow;

#endif
