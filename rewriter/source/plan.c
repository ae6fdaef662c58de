#include "source/plan.h"

#include "core/edits.h"
#include "core/nested.h"
#include "source/prologue.h"

#include <ctype.h>
#include <string.h>

#define PLACE "__FILE__, __LINE__, "
#define BIT(kind) (1U << (kind))

/* All that the parses said about one token. A macro's token can be used in many ways. */
struct verdict {
    const struct index_entry *call;
    unsigned uses; /* a BIT for each site_kind */
    bool quoted_by_macro, varies, nested;
};

struct plan {
    struct file *file;
    const struct project *project;
    const struct options *options;
    edits edits;
    size_t counted; /* the offset up to which lines have been counted */
    unsigned line;
};

/* Tokens must come in order. */
static unsigned line_of(struct plan *plan, const struct token *token)
{
    for (const char *text = plan->file->text.data; plan->counted < token->offset; plan->counted++)
        plan->line += text[plan->counted] == '\n' ||
                      (text[plan->counted] == '\r' && text[plan->counted + 1] != '\n');
    return plan->line;
}

static struct verdict *gather_verdicts(struct plan *plan)
{
    const struct tokens *tokens = &plan->file->tokens;
    struct verdict *verdicts = memory_new(tokens->list.count * sizeof *verdicts);
    const bool *nested = nested_function_uses(tokens);
    for (size_t i = 0; i < tokens->list.count; i++)
        verdicts[i].nested = nested[i];
    EACH (use, &plan->file->uses) {
        const struct token *token = tokens_at(tokens, use->offset);
        if (!token)
            continue;
        struct verdict *verdict = &verdicts[token - tokens->list.items];
        verdict->uses |= BIT(use->use);
        verdict->quoted_by_macro |= use->quoted_by_macro;
        if (use->use > SITE_WRAPPER_CALL && use->use != SITE_NOT_CALLED && use->use != SITE_MISFIT)
            continue;
        if (verdict->call)
            verdict->varies |= verdict->call->into_member != use->into_member ||
                               !text_equal(verdict->call->detail, use->detail);
        if (!verdict->call || use->parentheses < verdict->call->parentheses)
            verdict->call = use;
    }
    return verdicts;
}

static const char *own_definition(const struct project *project, const struct function *function)
{
    EACH (definition, &project->definitions)
        if (text_equal(definition->name, function->name) || text_equal(definition->name, "malloc"))
            return text_format("the project defines its own %s, in %s", definition->name,
                               definition->detail);
    return NULL;
}

static const char *obstacle(const struct plan *plan, const struct verdict *verdict,
                            const struct function *function)
{
    if (plan->file->outside)
        return plan->file->outside;
    if (function && own_definition(plan->project, function))
        return own_definition(plan->project, function);
    if (verdict->nested)
        return "a nested function has the same name";
    if (verdict->uses & (BIT(SITE_NAMESAKE) | BIT(SITE_DECLARATION)))
        return "the same text means something else in another use of this macro or header";
    if (verdict->uses & BIT(SITE_NOT_CALLED))
        return "it is used as a function pointer, not called";
    if (verdict->uses & BIT(SITE_MISFIT))
        return "the call does not fit the C library's function";
    if (verdict->quoted_by_macro)
        return "a macro also makes a string or another name from the call, which would change";
    if (function && plan->options->ckalloc_style && !function->ckalloc_name)
        return "the ckalloc family has no equivalent";
    if (!function && verdict->call->wrapper != WRAPPER_ALLOCATING)
        return "only --cc follows a wrapper that returns no block";
    if (!function && (verdict->varies || strchr(verdict->call->detail, '(')))
        return "its result type cannot be written here";
    return NULL;
}

static const char *room(const struct plan *plan, const struct verdict *verdict,
                        const struct call_text *call, const struct function *function)
{
    if (!(function->traits & WRITES))
        return "";
    const char *destination = call_text_destination(&plan->file->tokens, call, function);
    bool known = verdict->call->into_member && !verdict->varies && !call->name->in_directive;
    return known && destination ? text_format("sizeof(%s), ", destination)
                                : "MEMDEBUG_UNKNOWN_ROOM, ";
}

static void rewrite_library_call(struct plan *plan, const struct verdict *verdict,
                                 const struct call_text *call, const struct function *function)
{
    const struct tokens *tokens = &plan->file->tokens;
    /* The new name may be a macro, which parentheses would keep from expanding. */
    for (const struct token *token = call->first; token < call->open;
         token = token_next(tokens, token)) {
        bool would_join = token == call->first &&
                          token_previous(tokens, token)->kind == TOKEN_NAME &&
                          token[-1].offset + token[-1].size == token->offset;
        if (token != call->name)
            edit_replace(&plan->edits, token, would_join ? " " : "");
    }
    if (plan->options->ckalloc_style) {
        edit_replace(&plan->edits, call->name, function->ckalloc_name);
        return;
    }
    edit_replace(&plan->edits, call->name, text_format("memdebug_%s", function->name));
    char *arguments = text_format(PLACE "%s", room(plan, verdict, call, function));
    if (isspace((unsigned char)tokens->text[call->open->offset + 1]))
        arguments[strlen(arguments) - 1] = '\0'; /* no second space, and none at a line's end */
    edit_after(&plan->edits, call->open, arguments);
}

static void relabel_wrapper_call(struct plan *plan, const char *type, const struct call_text *call)
{
    bool cast = !text_equal(type, "void *");
    edit_before(&plan->edits, call->first,
                cast ? text_format("((%s)memdebug_at(" PLACE, type) : "memdebug_at(" PLACE);
    edit_after(&plan->edits, call_text_close(call), cast ? "))" : ")");
}

/* With other flags, the name and the parentheses could belong to different calls. */
static bool holds_directive(const struct call_text *call)
{
    for (const struct token *token = call->first; token < call_text_close(call); token++)
        if (token->in_directive && !call->first->in_directive)
            return true;
    return false;
}

/* Returns why the call was left alone, or NULL. */
static const char *rewrite(struct plan *plan, const struct token *name,
                           const struct verdict *verdict, const struct function *function)
{
    const char *reason = obstacle(plan, verdict, function);
    if (reason)
        return reason;
    struct call_text call;
    if (!call_text_read(&plan->file->tokens, name, verdict->call->parentheses, &call))
        return "a macro separates the name from its arguments (--cc can rewrite it)";
    if (holds_directive(&call))
        return "a directive stands inside the call (--cc can rewrite it)";
    if (function)
        rewrite_library_call(plan, verdict, &call, function);
    else
        relabel_wrapper_call(plan, verdict->call->detail, &call);
    PUSH(&plan->file->sites, {line_of(plan, name), verdict->call->name});
    return NULL;
}

static bool is_macro_parameter(const struct tokens *tokens, const struct token *name)
{
    const struct token *hash = name;
    while (name->in_directive && !hash->starts_line)
        hash--;
    /* # define NAME ( */
    if (name - hash < 4 || hash[3].kind != '(' || hash[2].offset + hash[2].size != hash[3].offset)
        return false;
    for (const struct token *token = hash + 4; token < name && token->kind != ')'; token++)
        if (token_is(tokens, token, token_text(tokens, name)))
            return true;
    return false;
}

static const char *unseen_call_reason(const struct plan *plan, const struct token *name)
{
    const struct function *function = call_text_guess(&plan->file->tokens, name);
    if (!function || plan->file->outside || is_macro_parameter(&plan->file->tokens, name) ||
        (function->traits & CHECKED && !plan->options->all_checks))
        return NULL;
    return name->in_directive ? "the macro is not expanded with these files and flags"
                              : "libclang does not compile it (an inactive #if branch, or a GCC "
                                "extension such as a nested function)";
}

static void plan_token(struct plan *plan, const struct token *name, const struct verdict *verdict)
{
    const char *reason = NULL;
    if (verdict->call) {
        const struct function *function = function_named(verdict->call->name);
        bool is_check = function && function->traits & CHECKED;
        /* Another use of the same macro may need the call to stay a constant. */
        if (is_check && (verdict->uses & BIT(SITE_NEEDLESS) || !plan->options->all_checks))
            return;
        reason = rewrite(plan, name, verdict, function);
    } else if (!verdict->uses) {
        reason = unseen_call_reason(plan, name);
    }
    if (reason)
        remark_add(&plan->file->left_alone, line_of(plan, name),
                   remark_left_alone(token_text(&plan->file->tokens, name), reason));
}

void plan_file(struct file *file, const struct project *project, const struct options *options)
{
    if (!file->text.data)
        return; /* a system header */
    struct plan plan = {.file = file, .project = project, .options = options, .line = 1};
    const struct verdict *verdicts = gather_verdicts(&plan);
    EACH (token, &file->tokens.list)
        if (token->kind == TOKEN_NAME)
            plan_token(&plan, token, &verdicts[token - file->tokens.list.items]);
    const char *header = options->ckalloc_style ? "<memdebug/ckalloc.h>" : "<memdebug/memdebug.h>";
    bool needs_header = plan.edits.count || (file->includes_fragment && !file->outside);
    prologue_add(&plan.edits, file, needs_header ? header : NULL, options->action == ACTION_COPY);
    file->rewritten = edits_apply(&plan.edits, &file->tokens);
}
