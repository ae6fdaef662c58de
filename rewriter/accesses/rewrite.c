/* An access takes one of four forms, each of which is still an object where the original was one:
 *
 *   p->a[i]       (({ CHECK }), p)->a[i]
 *   *p++          ({ a = &*p++; CHECK; (WRAPPER *)a; })->v
 *   p->m = f()    ({ *(a = &p->m, &value) = f(); CHECK; a->v = value; })
 *   g(&(T){1})->m (*(M *)memdebug_check(&g(&(T){1})->m, ...))
 *
 * The first leaves the path as it was, and so what the compiler knows of aliasing and alignment. */
#include "accesses/rewrite.h"

#include "accesses/access.h"
#include "accesses/probe.h"
#include "accesses/repeats.h"
#include "arrays/indexes.h"

#include <memdebug/accesses.h>

enum {
    NARROWEST_GUARD = 16,
    LARGEST_PEEKED = 32, /* more could reach over the guards, from one block into the next */
    LARGEST_HELD_VALUE = 256,
    IMPURE = HAS_EFFECTS | HAS_CONDITIONS | HAS_CHECKS
};

struct rewriter {
    struct unit *unit;
    const struct body *body;
    bool *covered; /* for each node, whether an access round it has checked it too */
    const bool *repeats;
    bool is_allocator;
    const struct node *unsure_write;
};

/* The member's path may lead through a union or a packed structure. */
static const char *wrapper_of(const char *expression)
{
    return text_format(
        "struct __attribute__((__packed__,__may_alias__)){__typeof__(%s)memdebug_v;}", expression);
}

static long long size_of(const struct access *access)
{
    return access->size ? access->size : clang.Type_getSizeOf(node_type(access->holder));
}

static bool is_integer(CXType type)
{
    return type.kind >= CXType_Char_U && type.kind <= CXType_Int128;
}

static bool is_whole_word(const struct access *access)
{
    if (access->holder == access->pointer)
        return access->size > 0;
    return (is_integer(access->type) || access->type.kind == CXType_Vector) &&
           (!node_is(access->written, CXCursor_MemberRefExpr) ||
            access->type.kind == CXType_Vector);
}

static size_t site_of(const struct rewriter *rewriter, const struct access *access)
{
    struct unit *unit = rewriter->unit;
    unsigned kind = access->writes ? MEMDEBUG_SITE_WRITE : MEMDEBUG_SITE_READ;
    if (!access->writes && is_whole_word(access))
        kind |= MEMDEBUG_SITE_WORD;
    if (unit->makes_pool_requests)
        kind |= MEMDEBUG_SITE_NEAR_ALLOCATOR;
    if (rewriter->is_allocator ||
        (unit->makes_pool_requests && !access->writes && type_is_pointer(access->type)))
        kind |= MEMDEBUG_SITE_BY_ALLOCATOR;
    const char *text = node_is(access->written, CXCursor_CallExpr)
                           ? node_callee_name(access->written)
                           : unit_spelling(unit, rewriter->body, access->written);
    return unit_add_site(unit, rewriter->body, access->written, kind, text);
}

/* Blocks are aligned, so a number can straddle the start of one only if it is not. For a member
 * that lies well inside its structure, the pointer would also have to be well before the block. */
static bool is_aligned_inner_member(const struct access *access, long long size)
{
    if (!node_is(access->holder, CXCursor_MemberRefExpr) || access->holder != access->written ||
        access->type.kind == CXType_Record)
        return false;
    long long bit =
        clang.Cursor_getOffsetOfField(clang.getCursorReferenced(access->holder->cursor));
    return bit >= 64 && bit / 8 % size == 0 &&
           clang.Type_getAlignOf(type_pointee(node_type(access->pointer))) >= size;
}

static enum peek peek_for(const struct access *access)
{
    long long size = access->holder == access->pointer && !access->size
                         ? clang.Type_getSizeOf(access->type)
                         : size_of(access);
    if (access->is_volatile || size > LARGEST_PEEKED)
        return PEEK_NOTHING;
    if (size > NARROWEST_GUARD)
        return PEEK_FAR_ENDS;
    bool start_matters =
        access->writes || access->holder == access->pointer || access->type.kind == CXType_Record;
    return size > 1 && start_matters && !is_aligned_inner_member(access, size) ? PEEK_BOTH_ENDS
                                                                               : PEEK_LAST_BYTE;
}

static bool proves_every_byte(const struct access *access)
{
    long long size = size_of(access);
    if (size > 1 && !access->writes && is_whole_word(access))
        return false;
    return size == 1 || peek_for(access) != PEEK_LAST_BYTE || is_aligned_inner_member(access, size);
}

/* An allocator may read what it may not write. */
static bool proves_nothing(const struct access *access)
{
    (void)access;
    return false;
}

static bool may_be_any_bytes(const struct access *access)
{
    bool is_member = node_is(access->written, CXCursor_MemberRefExpr);
    return access->holder == access->pointer || access->type.kind == CXType_Vector ||
           (is_integer(access->type) && (!is_member || size_of(access) == 1));
}

static const char *size_text(const struct access *access, const char *address)
{
    return access->size ? text_format("%lld", access->size) : text_format("sizeof*(%s)", address);
}

/* `address` is that of the holder. */
static const char *check_at(const struct rewriter *rewriter, const struct access *access,
                            const char *address)
{
    struct probe probe = {.address = address,
                          .size = size_text(access, address),
                          .site = site_of(rewriter, access),
                          .peek = peek_for(access),
                          .may_be_any_bytes = may_be_any_bytes(access)};
    if (access->offset)
        probe.address = text_format("(const char*)(%s)+%lld", address, access->offset);
    const char *statement = probe_statement(rewriter->unit, probe);
    if (!access->holder_size)
        return statement;
    return text_format("if(sizeof*(%s)==%lld)%s", address, access->holder_size, statement);
}

static void wrap(const struct rewriter *rewriter, const struct node *node, const char *before,
                 const char *after)
{
    struct span span = body_span(rewriter->body, node);
    edit_wrap(rewriter->unit->changes, span.first, span.last, before, after);
}

static const char *copied_address(const struct rewriter *rewriter, const struct access *access)
{
    const char *text = body_copy(rewriter->body, access->holder);
    return access->through_pointer || !text ? text : text_format("&(%s)", text);
}

/* Returns whether the node is an access that the caller must now check. */
static bool claim(struct rewriter *rewriter, const struct node *node, struct access *access)
{
    size_t place = (size_t)(node - rewriter->body->nodes.items);
    bool was_covered = rewriter->covered[place];
    rewriter->covered[place] = true;
    return !was_covered && !rewriter->repeats[place] && access_read(rewriter->body, node, access);
}

/* The copy of an expression reads what its parts read, so they are checked first. */
/* NOLINTNEXTLINE(misc-no-recursion): what can be copied is short */
static void check_parts(struct rewriter *rewriter, const struct node *node, struct buffer *checks)
{
    for (const struct node *part = node->children; part < node->children + node->child_count;
         part++) {
        struct access access;
        check_parts(rewriter, part, checks);
        buffer_puts(checks, indexes_statement(rewriter->unit, rewriter->body, part));
        if (claim(rewriter, part, &access))
            buffer_puts(checks, check_at(rewriter, &access, copied_address(rewriter, &access)));
    }
}

static bool check_beforehand(struct rewriter *rewriter, const struct access *access)
{
    const char *address = copied_address(rewriter, access);
    /* GCC copies the target of `__real__ z += 1`, and crashes on a copy of these statements. */
    bool is_complex_part = node_type(access->holder).kind == CXType_Complex && access->writes;
    if (!address || is_complex_part || body_has(rewriter->body, access->holder, IMPURE))
        return false;
    struct buffer checks = {0};
    struct access own;
    check_parts(rewriter, access->holder, &checks);
    if (access->holder != access->written && access_read(rewriter->body, access->holder, &own) &&
        claim(rewriter, access->holder, &own))
        buffer_puts(&checks, check_at(rewriter, &own, copied_address(rewriter, &own)));
    buffer_puts(&checks, check_at(rewriter, access, address));
    wrap(rewriter, access->through_pointer ? access->holder : access->pointer,
         text_format("(__extension__({%s}),", checks.data), ")");
    return true;
}

/* These would not be themselves as members of a packed structure, or have no need to be. */
static bool needs_wrapper(const struct access *access)
{
    return !access->is_volatile && clang.Type_getSizeOf(node_type(access->holder)) > 1 &&
           !type_is_variably_modified(node_type(access->holder));
}

static void check_on_the_way(struct rewriter *rewriter, const struct access *access)
{
    const char *name = unit_variable(rewriter->unit);
    const char *check = check_at(rewriter, access, name);
    const char *start = text_format("__extension__({register __auto_type %s=", name);
    if (access->through_pointer)
        wrap(rewriter, access->holder, text_format("(%s(", start),
             text_format(");%s%s;}))", check, name));
    else if (!needs_wrapper(access))
        wrap(rewriter, access->holder, text_format("(*%s&(", start),
             text_format(");%s%s;}))", check, name));
    else
        wrap(rewriter, access->holder, text_format("((%s&(", start),
             text_format(");%s(%s*)%s;}))->memdebug_v)", check,
                         wrapper_of(text_format("*%s", name)), name));
}

/* Returns false if the holder's type cannot be named. */
static bool check_by_call(struct rewriter *rewriter, const struct access *access)
{
    struct span span = body_span(rewriter->body, access->holder);
    const char *text = tokens_join(rewriter->body->tokens, span.first, span.last + 1);
    if (body_may_declare(rewriter->body, span)) {
        unsigned line = 0;
        const char *file = libclang_place(clang.getCursorLocation(access->written->cursor), &line);
        tell_at(file, line, "note", "this access is not checked: it declares a label or a type");
        return false;
    }
    bool is_object = !access->through_pointer;
    const char *address = text_format(is_object ? "&(%s)" : "&*(%s)", text);
    const char *size = size_text(access, address);
    if (access->holder_size)
        size = text_format("sizeof*(%s)==%lld?%s:0", address, access->holder_size, size);
    wrap(rewriter, access->holder,
         text_format("(%s(__typeof__(%s))((char*)memdebug_check((char*)%s(", is_object ? "*" : "",
                     address, is_object ? "&" : ""),
         text_format(")+%lld,%s,memdebug_sites+%zu)-%lld))", access->offset, size,
                     site_of(rewriter, access), access->offset));
    return true;
}

/* Compilers work out where to store before they call, unless this holds. */
static bool calls_first(const struct rewriter *rewriter, const struct access *access)
{
    return access->holder != access->written || access->type.kind == CXType_Atomic ||
           (rewriter->unit->is_clang && access->type.kind != CXType_Record);
}

/* The call may free the target. It is still worked out when the compiler would have done it. */
static bool check_after_call(struct rewriter *rewriter, const struct access *access)
{
    const struct body *body = rewriter->body;
    const struct node *assignment = access->assignment;
    struct span span = body_span(body, access->written);
    const char *target = tokens_join(body->tokens, span.first, span.last + 1);
    if (body_may_declare(body, span) || access->is_volatile ||
        size_of(access) > LARGEST_HELD_VALUE || type_is_variably_modified(access->type) ||
        body_has(body, assignment, HAS_TEMPORARIES) ||
        body_mentions(body, body_span(body, assignment), "*setjmp vfork getcontext"))
        return false;
    const char *value = unit_variable(rewriter->unit);
    const char *place = unit_variable(rewriter->unit);
    wrap(rewriter, access->written, text_format("(*(%s=(void*)&(", place),
         text_format("),&%s))", value));
    wrap(rewriter, assignment,
         text_format("(__extension__({__typeof__(%s)%s;register %s*%s;", target, value,
                     wrapper_of(value), place),
         text_format(";%s%s->memdebug_v=%s;}))", check_at(rewriter, access, place), place, value));
    return true;
}

static void check(struct rewriter *rewriter, const struct access *access);

/* A pointer that is itself read from memory has the same text as that access, and of two edits
 * round the same text the earlier is the inner. */
/* NOLINTNEXTLINE(misc-no-recursion): a pointer is no bit-field, so this goes one deep */
static void check_pointer_first(struct rewriter *rewriter, const struct access *access)
{
    const struct node *pointer = body_bare(rewriter->body, access->holder);
    struct access inner;
    if (!access->through_pointer || !access_read(rewriter->body, pointer, &inner))
        return;
    indexes_check(rewriter->unit, rewriter->body, pointer);
    if (claim(rewriter, pointer, &inner))
        check(rewriter, &inner);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void check(struct rewriter *rewriter, const struct access *access)
{
    const struct body *body = rewriter->body;
    const struct node *assignment = access->assignment;
    bool in_time = true;
    if (assignment && body_has(body, &assignment->children[1], HAS_CALLS) &&
        !calls_first(rewriter, access)) {
        if (check_after_call(rewriter, access))
            return;
        in_time = false;
    }
    if (!check_beforehand(rewriter, access)) {
        check_pointer_first(rewriter, access);
        if (body_has(body, access->holder, HAS_TEMPORARIES))
            in_time &= check_by_call(rewriter, access);
        else
            check_on_the_way(rewriter, access);
    }
    if (access->writes && !in_time)
        rewriter->unsure_write = access->written;
}

/* A test that makes requests and then misuses a chunk takes nothing and returns nothing. */
static bool is_allocator(const struct body *body)
{
    CXCursor function = body->nodes.items->cursor;
    return body_mentions(body, (struct span){body->open, body->close}, POOL_REQUESTS) &&
           !text_equal(body->name, "main") &&
           (clang.Cursor_getNumArguments(function) > 0 ||
            type_is_pointer(clang.getCursorResultType(function)));
}

const struct node *rewrite_accesses(struct unit *unit, const struct body *body)
{
    struct rewriter rewriter = {
        .unit = unit,
        .body = body,
        .covered = memory_new(body->nodes.count * sizeof(bool)),
        .repeats =
            repeats_find(body, unit->makes_pool_requests ? proves_nothing : proves_every_byte),
        .is_allocator = unit->makes_pool_requests && is_allocator(body)};
    EACH (node, &body->nodes) {
        struct access access;
        if (!rewriter.covered[node - body->nodes.items])
            indexes_check(unit, body, node);
        if (node->parent && claim(&rewriter, node, &access))
            check(&rewriter, &access);
        /* An operand that was read from memory is checked twice: for itself and for its target. */
        if (node->parent && access_read_operand(body, node, &access))
            check(&rewriter, &access);
    }
    return rewriter.unsure_write;
}
