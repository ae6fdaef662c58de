#include "accesses/accesses.h"

#include "accesses/rewrite.h"
#include "arrays/arrays.h"
#include "crossings/crossings.h"
#include "values/values.h"

#include <memdebug/accesses.h>
#include <string.h>

struct parse_error {
    unsigned offset;
    const char *text;
};

struct file {
    struct unit *unit;
    const struct options *options;
    const char *shown;
    VECTOR(struct parse_error) errors;
    struct body body;
    struct arrays arrays;
    struct values values;
    struct crossings crossings;
};

static void list_errors(struct file *file, CXTranslationUnit parsed)
{
    for (unsigned i = 0; i < clang.getNumDiagnostics(parsed); i++) {
        CXDiagnostic diagnostic = clang.getDiagnostic(parsed, i);
        if (clang.getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error)
            PUSH(&file->errors, {libclang_offset(clang.getDiagnosticLocation(diagnostic)),
                                 libclang_text(clang.getDiagnosticSpelling(diagnostic))});
        clang.disposeDiagnostic(diagnostic);
    }
}

static bool is_exempt(const struct body *body)
{
    const struct node *function = body->nodes.items;
    for (const struct node *child = function->children;
         child < function->children + function->child_count; child++) {
        if (!clang.isAttribute(child->cursor.kind))
            continue;
        struct span span = body_span(body, child);
        if (body_mentions(
                body, span,
                "no_sanitize_address __no_sanitize_address__ *no_address_safety_analysis "
                "__no_address_safety_analysis__ naked __naked__ "
                "disable_sanitizer_instrumentation __disable_sanitizer_instrumentation__"))
            return true;
        if (body_mentions(body, span, "no_sanitize __no_sanitize__") &&
            strstr(tokens_join(body->tokens, span.first, span.last + 1), "address"))
            return true;
    }
    return false;
}

/* These directives allow only certain forms of statement, or no variable that they do not list. */
static bool has_strict_directive(const struct file *file)
{
    const struct body *body = &file->body;
    if (!command_find(file->unit->command, "-fopenmp* -fopenacc"))
        return false;
    bool in_parallel_pragma = false;
    for (const struct token *token = body->open; token < body->close; token++) {
        struct span word = {token, token};
        in_parallel_pragma = token->in_directive && !token->starts_line &&
                             (in_parallel_pragma || body_mentions(body, word, "omp acc"));
        if (in_parallel_pragma && body_mentions(body, word, "acc atomic default simd target"))
            return true;
    }
    return false;
}

/* libclang drops, in silence, a statement that uses a declaration which it could not parse. */
static bool has_dropped_code(const struct body *body)
{
    size_t arrows = 0;
    size_t members = 0;
    for (const struct token *token = body->open; token < body->close; token++)
        arrows += !token->in_directive && token->kind == '>' && token[-1].kind == '-' &&
                  token[-2].kind != '-' && !body->unevaluated_tokens.items[token - body->open];
    EACH (node, &body->nodes)
        members += node_is(node, CXCursor_MemberRefExpr) && node->child_count &&
                   type_is_address(node_type(node->children));
    return members < arrows;
}

static bool is_dropped_whole(const struct body *body)
{
    return !node_last_child(body->nodes.items)->child_count &&
           token_next(body->tokens, body->open) != body->close;
}

static const char *obstacle(const struct file *file)
{
    const struct body *body = &file->body;
    EACH (error, &file->errors)
        if (error->offset >= body->open->offset && error->offset <= body->close->offset)
            return text_format("libclang cannot parse it (%s)", error->text);
    if (is_dropped_whole(body) || (file->errors.count && has_dropped_code(body)))
        return "libclang cannot parse a declaration that it uses";
    return has_strict_directive(file) ? "an OpenMP or OpenACC directive in it forbids them" : NULL;
}

/* Returns whether every write is checked. */
static bool rewrite_body(struct file *file)
{
    bool checks_values = file->options->level >= LEVEL_VALUES;
    if (checks_values)
        values_prepare(&file->values, &file->body);
    bool is_complete = !rewrite_accesses(file->unit, &file->body);
    if (checks_values)
        values_rewrite(&file->values, &file->body);
    arrays_guard(&file->arrays, &file->body);
    return is_complete;
}

/* libclang was not shown the bodies of libc's functions, or of those that nothing uses. */
static bool was_shown(const struct file *file)
{
    return file->shown[token_next(file->body.tokens, file->body.open)->offset] != ' ';
}

static void rewrite_function(struct file *file, CXCursor function)
{
    struct body *body = &file->body;
    CXSourceLocation location = clang.getCursorLocation(function);
    unsigned line = 0;
    const char *path = libclang_place(location, &line);
    if (!body_read(body, function))
        return;
    PUSH(&file->unit->bodies, body->open);
    bool wanted = !options_exclude(file->options, path) && !is_exempt(body) && was_shown(file);
    const char *reason = wanted ? obstacle(file) : NULL;
    bool writes_are_checked = wanted && !reason && rewrite_body(file);
    crossings_add_function(&file->crossings, body, writes_are_checked);
    if (reason && !clang.Location_isInSystemHeader(location))
        tell_at(
            path, line, "note",
            text_format("the reads and writes of '%s' are not checked: %s", body->name, reason));
}

static void note_variable(struct file *file, CXCursor variable)
{
    if (!options_exclude(file->options, libclang_place(clang.getCursorLocation(variable), NULL)))
        arrays_note_global(&file->arrays, variable);
}

static enum CXChildVisitResult visit(CXCursor cursor, CXCursor parent, CXClientData file)
{
    (void)parent;
    if (cursor.kind == CXCursor_FunctionDecl && clang.isCursorDefinition(cursor))
        rewrite_function(file, cursor);
    if (cursor.kind == CXCursor_VarDecl)
        note_variable(file, cursor);
    return CXChildVisit_Continue;
}

/* A declaration in a header says nothing, so this looks only between braces. */
static bool uses(const struct file *file, const char *names)
{
    const struct tokens *tokens = file->unit->tokens;
    size_t depth = 0;
    EACH (token, &tokens->list) {
        depth += !token->in_directive && token->kind == '{';
        depth -= !token->in_directive && token->kind == '}' && depth;
        if (depth && token->kind == TOKEN_NAME && tokens->text[token->offset] == 'm' &&
            body_mentions(&file->body, (struct span){token, token}, names))
            return true;
    }
    return false;
}

const char *accesses_rewrite(struct unit *unit, CXTranslationUnit parsed, const char *shown,
                             const struct options *options, const struct site *const *library_calls)
{
    struct file file = {.unit = unit,
                        .options = options,
                        .shown = shown,
                        .body.tokens = unit->tokens,
                        .values.unit = unit};
    if (!unit_start(unit))
        return "";
    unit->makes_pool_requests = uses(&file, POOL_REQUESTS);
    if (uses(&file, "mprobe mcheck_check_all memdebug_validate_all"))
        unit->traits |= MEMDEBUG_UNIT_TESTS_DAMAGE;
    if (uses(&file, "memdebug_set_options memdebug_memory mcheck_pedantic"))
        unit->traits |= MEMDEBUG_UNIT_SETS_OPTIONS;
    list_errors(&file, parsed);
    file.arrays = (struct arrays){.unit = unit, .has_parse_errors = file.errors.count > 0};
    if (options->level >= LEVEL_VALUES)
        file.values.widths = widths_survey(parsed);
    file.crossings = (struct crossings){.unit = unit, .library_calls = library_calls};
    crossings_start(&file.crossings);
    clang.visitChildren(clang.getTranslationUnitCursor(parsed), visit, &file);
    crossings_finish(&file.crossings);
    const char *guards = arrays_finish(&file.arrays);
    const char *tables = unit_finish(unit);
    return text_format("%s%s%s", tables, guards, values_finish(&file.values));
}
