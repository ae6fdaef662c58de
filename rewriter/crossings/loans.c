#include "crossings/loans.h"

#include "accesses/access.h"
#include "accesses/probe.h"

#include <memdebug/accesses.h>

/* Most pointers to structures are handles, and there are too many of them to pay for each. */
static bool is_buffer(const struct body *body, const struct node *operand)
{
    CXType type = node_type(operand);
    if (!type_is_address(type) || !type_is_address(node_type(body_bare(body, operand))) ||
        type_is_variably_modified(node_type(body_bare(body, operand))) ||
        node_is(node_unwrapped(operand), CXCursor_IntegerLiteral))
        return false;
    CXType element = type_pointee(type);
    return !clang.isConstQualifiedType(element) && element.kind != CXType_Record &&
           element.kind != CXType_FunctionProto && element.kind != CXType_FunctionNoProto &&
           !access_is_plainly_safe(body, operand);
}

void loans_find(const struct body *body, const struct node *call, struct crossing *crossing)
{
    if (!clang.Cursor_isNull(clang.getCursorDefinition(node_callee(call))))
        return;
    for (size_t i = 0; node_argument(call, i) && crossing->lent.count < MEMDEBUG_MOST_LENT; i++)
        if (is_buffer(body, node_argument(call, i)))
            PUSH(&crossing->lent, body_span(body, node_argument(call, i)));
}

struct loan loans_write(struct unit *unit, const char *function, const struct crossing *crossing)
{
    if (!crossing->lent.count || crossing->is_loose)
        return (struct loan){"", ""};
    struct gate gate = {.byte = text_format("memdebug_loans[%zu]", unit->loans++)};
    for (unsigned i = 0; i < crossing->lent.count; i++) {
        unsigned kind = MEMDEBUG_SITE_LEND | i << MEMDEBUG_SITE_OPERAND_SHIFT;
        gate.value = unit_variable(unit);
        gate.site = unit_add_site_at(unit, function, crossing->cursor, kind, "");
        edit_wrap(unit->changes, crossing->lent.items[i].first, crossing->lent.items[i].last,
                  text_format("(__extension__({register __auto_type %s=(", gate.value),
                  text_format(");%s%s;}))", probe_loan(unit, gate), gate.value));
    }
    gate.value = "0";
    gate.site = unit_add_site_at(unit, function, crossing->cursor, MEMDEBUG_SITE_TAKE_BACK,
                                 crossing->label);
    return (struct loan){gate.byte, probe_loan(unit, gate)};
}
