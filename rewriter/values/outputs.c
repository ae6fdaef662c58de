#include "values/outputs.h"

#include "accesses/access.h"
#include "core/checks.h"
#include "core/functions.h"

#include <memdebug/values.h>
#include <string.h>

enum {
    LARGEST_LAYOUT = 1024
};

struct output {
    const struct body *body;
    const struct node *call;
    const struct fortified *form;
    use_list *found;
};

struct layout {
    char *bytes;
    long long size;
};

static const struct node *operand_at(const struct output *output, size_t operand)
{
    return node_argument(output->call, fortified_place(output->form, operand));
}

/* NOLINTBEGIN(misc-no-recursion): a type that is laid out is small */
static void lay_out(CXType type, struct layout layout);

static enum CXVisitorResult lay_out_member(CXCursor member, CXClientData data)
{
    const struct layout *whole = data;
    CXType type = clang.getCanonicalType(clang.getCursorType(member));
    long long offset = clang.Cursor_getOffsetOfField(member) / 8;
    long long size = clang.Type_getSizeOf(type);
    if (!clang.Cursor_isBitField(member) && offset >= 0 && size > 0 && offset + size <= whole->size)
        lay_out(type, (struct layout){whole->bytes + offset, size});
    return CXVisit_Continue;
}

/* Which bytes of a union or of bit-fields are in use is not known. */
static void lay_out(CXType type, struct layout layout)
{
    if (uses_scalar_size(type)) {
        memset(layout.bytes, 'x', (size_t)layout.size);
    } else if (type.kind == CXType_ConstantArray) {
        long long step = clang.Type_getSizeOf(type_pointee(type));
        for (long long at = 0; step > 0 && at < layout.size; at += step)
            lay_out(type_pointee(type), (struct layout){layout.bytes + at, step});
    } else if (type.kind == CXType_Record &&
               clang.getTypeDeclaration(type).kind == CXCursor_StructDecl) {
        clang.Type_visitFields(type, lay_out_member, &layout);
    }
}
/* NOLINTEND(misc-no-recursion) */

static bool is_libc_call(const struct node *node)
{
    CXCursor callee = node_callee(node);
    return !clang.Cursor_isNull(callee) &&
           (declared_by_libc(callee) || text_starts(node_callee_name(node), "__builtin_"));
}

/* Whether this mention of a buffer could put the bytes of a structure in it. */
static bool may_bring_padding(const struct body *body, const struct node *mention)
{
    const struct node *user = mention;
    for (;; mention = user) {
        user = mention->parent;
        if (node_is(mention, CXCursor_VarDecl) || node_is_assignment(user))
            break;
        if (!type_is_address(node_type(user)) || node_is(user, CXCursor_CallExpr) ||
            node_is(user, CXCursor_VarDecl))
            break;
        if (type_element(type_pointee(node_type(user))).kind == CXType_Record)
            return true;
    }
    if (node_is(mention, CXCursor_VarDecl) ||
        (node_is_assignment(user) && mention == user->children)) {
        const struct node *store = node_is(mention, CXCursor_VarDecl) ? mention : user;
        if (!type_is_pointer(node_type(mention)) || !store->child_count)
            return false;
        const struct node *value = node_unwrapped(node_last_child(store));
        return clang.isExpression(value->cursor.kind) && !node_is(value, CXCursor_IntegerLiteral) &&
               !text_among(node_callee_name(value), "malloc realloc");
    }
    if (node_is(user, CXCursor_ArraySubscriptExpr))
        return body_is_operator(body, user->parent, "&");
    if (!node_is(user, CXCursor_CallExpr))
        return node_is(user, CXCursor_VarDecl) || node_is_assignment(user) ||
               node_is(user, CXCursor_InitListExpr);
    bool copies = text_among(behaviour_plain_name(node_callee_name(user)),
                             "memcpy mempcpy memccpy memmove bcopy");
    return !is_libc_call(user) ||
           (copies && !node_is(node_unwrapped(node_argument(user, 1)), CXCursor_StringLiteral));
}

/* A buffer that is the function's own, and that it fills with nothing but characters. */
static bool has_no_padding(const struct body *body, const struct node *pointer)
{
    CXCursor variable = node_variable(pointer);
    if (variable.kind != CXCursor_VarDecl || clang.Cursor_hasVarDeclGlobalStorage(variable))
        return false;
    EACH (node, &body->nodes)
        if ((node_is(node, CXCursor_DeclRefExpr) || node_is(node, CXCursor_VarDecl)) &&
            node_names_variable(node, variable) && may_bring_padding(body, node))
            return false;
    return true;
}

/* The type says what the bytes are only if their length is given in terms of sizes. */
static const char *layout_of(const struct body *body, const struct node *operand,
                             const char *length)
{
    const struct node *pointer = node_unwrapped(operand);
    if (!type_is_address(node_type(pointer)))
        return "\"\"";
    CXType type = type_element(type_pointee(node_type(pointer)));
    long long size = clang.Type_getSizeOf(type);
    if (size == 1 && uses_scalar_size(type))
        return has_no_padding(body, pointer) ? "\"x\"" : "\"\"";
    bool is_member = body_is_operator(body, pointer, "&") &&
                     node_is(body_inner(body, pointer->children), CXCursor_MemberRefExpr);
    const char *text = body_copy(body, pointer);
    if (size <= 1 || size > LARGEST_LAYOUT || !text || is_member || !strstr(length, "sizeof") ||
        strchr(length, '+'))
        return "\"\"";
    struct layout layout = {memset(memory_new((size_t)size + 1), '.', (size_t)size), size};
    lay_out(type, layout);
    return text_format("sizeof*(%s)==%lld?\"%s\":\"\"", text,
                       clang.Type_getSizeOf(type_pointee(node_type(pointer))), layout.bytes);
}

static bool only_looks(const struct body *body, const struct node *node)
{
    node = node_unwrapped(node);
    if (text_among(node_callee_name(node), "strlen fileno") && is_libc_call(node) &&
        node_argument(node, 0))
        node = node_argument(node, 0);
    return !body_has(body, node, HAS_EFFECTS);
}

/* Another operand could fill the bytes after they were looked at. */
static void add_bytes(const struct output *output, const struct node *operand, struct use use)
{
    if (!operand || !type_is_address(node_type(operand)) ||
        type_is_variably_modified(node_type(operand)) ||
        body_has(output->body, operand, HAS_TEMPORARIES) ||
        node_is(node_unwrapped(operand), CXCursor_StringLiteral) ||
        node_is(node_unwrapped(operand), CXCursor_IntegerLiteral))
        return;
    for (size_t i = 0; node_argument(output->call, i); i++)
        if (node_argument(output->call, i) != operand &&
            !only_looks(output->body, node_argument(output->call, i)))
            return;
    use.operand = operand;
    use.size = 1;
    PUSH(output->found, use);
}

static void add_text(const struct output *output, const struct node *operand, unsigned kind,
                     const char *most)
{
    if (operand && clang.Type_getSizeOf(type_pointee(node_type(operand))) == 1)
        add_bytes(output, operand, (struct use){.kind = kind, .length = most, .layout = "\"x\""});
}

static void add_string(const struct output *output, const struct node *operand)
{
    add_text(output, operand, MEMDEBUG_USE_STRING, "-1");
}

/* Each function tests all of an operand (a), its first byte at least (f), or maybe nothing (-). */
static void add_searched(const struct output *output, const char *name)
{
    static const char *const rows[][2] = {{"strlen strdup strrchr", "a"},
                                          {"strcpy stpcpy", "-a"},
                                          {"strcat", "aa"},
                                          {"strncat", "a"},
                                          {"strcmp strcasecmp", "ff"},
                                          {"strchr atoi atol atof strtol strtoul strtod", "f"}};
    for (size_t row = 0; row < COUNT_OF(rows); row++)
        for (size_t i = 0; rows[row][1][i] && text_among(name, rows[row][0]); i++)
            if (rows[row][1][i] != '-')
                add_text(output, operand_at(output, i), MEMDEBUG_USE_SEARCHED,
                         rows[row][1][i] == 'a' ? "-1" : "1");
}

static void add_value(const struct output *output, const struct node *operand)
{
    if (operand)
        uses_add_value(output->body, operand, MEMDEBUG_USE_OUTPUT, output->found);
}

static void add_buffer(const struct output *output, const struct check *check, bool is_stream)
{
    const struct node *operand =
        operand_at(output, (size_t)check_operand(check->arguments.items[0], '$'));
    struct buffer length = {0};
    for (const char *at = check->arguments.items[1]; operand && *at; at++) {
        const struct node *factor = *at == '$' ? operand_at(output, (size_t)(*++at - '1')) : NULL;
        const char *text = factor ? body_copy(output->body, factor) : text_copy(at, 1);
        if (!text)
            return;
        add_value(output, factor);
        buffer_printf(&length, factor ? "(unsigned long)(%s)" : "%s", text);
    }
    if (operand)
        add_bytes(output, operand,
                  (struct use){.kind = is_stream ? MEMDEBUG_USE_BYTES : MEMDEBUG_USE_SYSTEM_BYTES,
                               .length = length.data,
                               .layout = layout_of(output->body, operand, buffer_text(&length))});
}

/* Only a format that can be read says which operands are printed. */
static void add_formatted(const struct output *output, size_t operand)
{
    const struct node *format = operand_at(output, operand++);
    if (!node_is(node_unwrapped(format), CXCursor_StringLiteral)) {
        add_string(output, format);
        return;
    }
    const char *text = node_name(node_unwrapped(format));
    for (const char *at = strchr(text, '%'); at && at[1]; at = strchr(at + 1, '%')) {
        size_t modifiers = strspn(++at, "0123456789#-+ '.*hlLqjzt");
        bool is_cut = memchr(at, '.', modifiers) != NULL;
        for (; modifiers; modifiers--)
            if (*at++ == '*')
                add_value(output, operand_at(output, operand++));
        if (*at == '%' || *at == 'm')
            continue;
        if (!*at || !strchr("diouxXeEfFgGaAcspn", *at))
            return;
        const struct node *printed = operand_at(output, operand++);
        if (*at != 's' || !is_cut)
            add_value(output, printed);
        if (*at == 's' && !is_cut)
            add_string(output, printed);
    }
}

static void add_row(const struct output *output, const struct behaviour *behaviour)
{
    checks row = checks_read(behaviour->checks);
    EACH (check, &row) {
        const char *verb = check->verb->name;
        size_t first = (size_t)check_operand(check->arguments.items[0], '$');
        if (text_equal(verb, "sends")) {
            add_buffer(output, check, behaviour->reach == REACH_STREAM);
        } else if (text_equal(verb, "sends_value")) {
            add_value(output, operand_at(output, first));
        } else if (text_equal(verb, "sends_string")) {
            add_value(output, operand_at(output, first));
            add_string(output, operand_at(output, first));
        } else if (text_among(verb, "prints formats")) {
            size_t format = check->arguments.count - 2;
            add_formatted(output, (size_t)check_operand(check->arguments.items[format], '$'));
        }
    }
}

void outputs_find(const struct body *body, use_list *found)
{
    EACH (call, &body->nodes) {
        if (!is_libc_call(call) || !body_evaluates(body, call))
            continue;
        const char *name = node_callee_name(call);
        struct output output = {body, call, fortified_named(name), found};
        const struct behaviour *behaviour = behaviour_named(name);
        if (behaviour)
            add_row(&output, behaviour);
        add_searched(&output, behaviour_plain_name(name));
    }
}
