/* Puts a gate at each crossing. While its byte is 0, as it is without validation, nothing happens:
 *
 *   lib(x)   ({ char left = GATE; __auto_type r = lib(x); if (left) RESUME; r; })
 */
#include "crossings/crossings.h"

#include "accesses/probe.h"
#include "crossings/loans.h"

#include <memdebug/accesses.h>
#include <string.h>

struct writer {
    struct crossings *crossings;
    struct unit *unit;
    const struct checked_function *function;
    struct names gates; /* by their entry in the list of names, each with its number */
};

static void list_name(struct unit *unit, char tag, const char *symbol)
{
    buffer_printf(&unit->gate_names, "%c%s", tag, symbol);
    buffer_add(&unit->gate_names, "", 1);
}

/* `key` tells apart the gates that have no symbol. */
static size_t gate_for(struct writer *writer, char tag, const char *symbol, const char *key)
{
    struct name *gate = names_enter_text(&writer->gates, text_format("%c%s", tag, key));
    if (!gate->value) {
        gate->value = ++writer->unit->named_gates;
        list_name(writer->unit, tag, symbol);
    }
    return gate->value;
}

static size_t site_for(const struct writer *writer, CXCursor at, unsigned kind, const char *label)
{
    return unit_add_site_at(writer->unit, writer->function->name, at, kind, label);
}

static const char *resumption(const struct writer *writer, const char *left)
{
    size_t site = site_for(writer, writer->function->cursor, MEMDEBUG_SITE_RESUME, "");
    return probe_gate(writer->unit, (struct gate){.byte = left, .value = "0", .site = site});
}

static const char *gate_byte(size_t number)
{
    return text_format("memdebug_gates[%zu]", number);
}

static const char *announcement(struct writer *writer, CXCursor at, const char *name,
                                const char *symbol, const char *address)
{
    size_t gate = gate_for(writer, MEMDEBUG_GATE_ANNOUNCES, symbol, name);
    return probe_gate(writer->unit,
                      (struct gate){.byte = gate_byte(gate),
                                    .value = address,
                                    .value_is_static = address != name,
                                    .site = site_for(writer, at, MEMDEBUG_SITE_ANNOUNCE, "")});
}

static size_t facts_of(struct writer *writer, const char *name)
{
    return names_enter_text(&writer->crossings->facts, name)->value;
}

static bool stays_in_checked_code(struct writer *writer, const struct crossing *crossing)
{
    const size_t wanted = NAME_IS_CHECKED | NAME_BINDS_HERE;
    return crossing->callee && (facts_of(writer, crossing->label) & wanted) == wanted;
}

static void wrap(const struct writer *writer, struct span span, const char *before,
                 const char *after)
{
    edit_wrap(writer->unit->changes, span.first, span.last, before, after);
}

static void announce_value(struct writer *writer, const struct crossing *crossing)
{
    bool is_sure = stays_in_checked_code(writer, crossing);
    if (!is_sure && facts_of(writer, crossing->label) & NAME_BINDS_HERE)
        return;
    const char *text = announcement(writer, crossing->cursor, crossing->label,
                                    is_sure ? "" : crossing->callee, crossing->label);
    wrap(writer, crossing->whole, text_format("(*(__extension__({%s}),&", text), "))");
}

/* The statements that follow a call, with the call's value in the end. */
static const char *after_call(const struct writer *writer, const struct crossing *crossing,
                              const char *left, struct loan loan)
{
    return text_format(";%s%s%s}))", resumption(writer, left), loan.take_back,
                       crossing->is_void ? "" : text_format("%s_r;", left));
}

static const char *before_call(const struct crossing *crossing, const char *left)
{
    return crossing->is_void ? "" : text_format("__auto_type %s_r=", left);
}

/* A copy that has line breaks would move the lines after it. */
static const char *line_marker(const struct writer *writer, struct span span, CXCursor at)
{
    const struct tokens *tokens = writer->unit->tokens;
    if (!memchr(tokens->text + span.first->offset, '\n', span.last->offset - span.first->offset))
        return "";
    unsigned line = 0;
    libclang_place(libclang_location_at(at, span.first->offset), &line);
    return text_format("\n# %u\n", line);
}

/* left ? ({ r = CALL; RESUME; r; }) : CALL, so that the usual case is still a jump. The empty
 * assembly keeps Clang from making the two calls one. */
static void write_tail_call(struct writer *writer, const struct crossing *crossing,
                            const char *left, const char *gate, struct loan loan)
{
    struct span copied = crossing->whole;
    const char *start = "(__extension__({";
    const char *target = "";
    if (crossing->operand.first) {
        target = text_format("%s_v", left);
        wrap(writer, crossing->operand, text_format("%s__auto_type %s=(", start, target), ");");
        copied.first = token_next(writer->unit->tokens, crossing->operand.last);
        start = "";
    }
    edit_twice(
        writer->unit->changes, copied.first, copied.last,
        text_format("%sregister char %s;%s%s%s%s?(__extension__({__asm__ __volatile__(\"\");%s%s",
                    start, left, gate, left, *loan.gate ? "|" : "", loan.gate,
                    before_call(crossing, left), target),
        text_format("%s:%s%s", after_call(writer, crossing, left, loan), target,
                    line_marker(writer, copied, crossing->cursor)),
        ";}))");
}

static void write_crossing(struct writer *writer, const struct crossing *crossing)
{
    const char *left = unit_variable(writer->unit);
    bool is_named = crossing->callee && !(facts_of(writer, crossing->label) & NAME_BINDS_HERE);
    size_t number =
        is_named ? gate_for(writer, MEMDEBUG_GATE_CALLS, crossing->callee, crossing->callee) : 0;
    const char *gate = probe_gate(
        writer->unit,
        (struct gate){.byte = gate_byte(number),
                      .value = crossing->operand.first
                                   ? text_format("%s_v", left)
                                   : text_format("%d", crossing->standard_stream),
                      .result = crossing->is_loose ? NULL : left,
                      .site = site_for(writer, crossing->cursor, crossing->kind, crossing->label)});
    struct loan loan = loans_write(writer->unit, writer->function->name, crossing);
    if (crossing->is_tail && !crossing->is_loose) {
        write_tail_call(writer, crossing, left, gate, loan);
        return;
    }
    if (crossing->operand.first) {
        wrap(writer, crossing->operand, text_format("(__extension__({__auto_type %s_v=(", left),
             text_format(");%s%s_v;}))", gate, left));
        gate = "";
    }
    if (!crossing->is_loose)
        wrap(writer, crossing->whole,
             text_format("(__extension__({register char %s;%s%s", left, gate,
                         before_call(crossing, left)),
             after_call(writer, crossing, left, loan));
    else if (!clang.isExpression(crossing->cursor.kind))
        wrap(writer, crossing->whole, text_format("(__extension__({%s", gate), ";}))");
    else if (*gate)
        wrap(writer, crossing->whole, text_format("(__extension__({%s}),", gate), ")");
}

/* An entry is in checked code whenever one of its statements starts, whatever came before. On the
 * way out, it leaves the thread as it found it. */
static const char *entry_text(struct writer *writer, bool resumes)
{
    const struct checked_function *function = writer->function;
    unsigned kind = text_equal(function->name, "main") ? MEMDEBUG_SITE_MAIN : MEMDEBUG_SITE_ENTER;
    EACH (before, &function->statements)
        if (resumes)
            edit_after(writer->unit->changes, *before, resumption(writer, "memdebug_entry"));
    struct cleanup entry = {
        .type = "unsigned char",
        .name = "memdebug_entry",
        .value = text_format("memdebug_cross(memdebug_gates,0,memdebug_sites+%zu)",
                             site_for(writer, function->cursor, kind, function->name)),
        .function = "memdebug_exit",
        .here = function->entered_at,
        .set_at = function->entered_at,
        .runs_at = function->left_at,
    };
    return unit_cleanup(writer->unit, &entry);
}

/* Code that took a global function's address could not go into a shared library without -fPIC. A
 * variable can hold it, in a section that the linker may drop with the function. */
static const char *own_announcement(struct writer *writer)
{
    const struct checked_function *function = writer->function;
    const char *name = function->name;
    if (function->is_static)
        return announcement(writer, function->cursor, name, "", name);
    const char *self = unit_variable(writer->unit);
    return text_format(
        "{static volatile unsigned long %s __attribute__((__section__(\".data.%s\")))="
        "(unsigned long)%s;%s}",
        self, self, name, announcement(writer, function->cursor, name, function->symbol, self));
}

static void write_function(struct writer *writer)
{
    const struct checked_function *function = writer->function;
    bool resumes = function->returns_twice;
    EACH (crossing, &function->crossings) {
        if (crossing->kind == MEMDEBUG_SITE_ANNOUNCE) {
            announce_value(writer, crossing);
        } else if (!stays_in_checked_code(writer, crossing)) {
            write_crossing(writer, crossing);
            resumes |= crossing->is_loose;
        }
    }
    if (function->is_listed)
        list_name(writer->unit, MEMDEBUG_GATE_DEFINES, function->symbol);
    const char *prologue =
        text_format("%s%s", function->names_itself ? own_announcement(writer) : "",
                    function->is_entry || resumes ? entry_text(writer, resumes) : "");
    if (*prologue && function->start)
        edit_before(writer->unit->changes, function->start, prologue);
    else if (*prologue)
        wrap(writer, function->body, text_format("{%s", prologue), "}");
}

void crossings_finish(struct crossings *crossings)
{
    struct writer writer = {.crossings = crossings, .unit = crossings->unit};
    EACH (function, &crossings->functions) {
        writer.function = function;
        write_function(&writer);
    }
}
