#include "launcher/calls.h"

#include "launcher/bracket.h"

#include <memdebug/calls.h>
#include <string.h>

void calls_detect_fortification(struct call_editor *editor)
{
    const struct tokens *tokens = editor->tokens;
    if (tokens_mention(tokens, "__builtin_dynamic_object_size"))
        editor->object_size = "__builtin_dynamic_object_size";
    else if (tokens_mention(tokens, "_chk") && tokens_mention(tokens, "__builtin_object_size"))
        editor->object_size = "__builtin_object_size";
    editor->fortifies_members = !tokens_mention(tokens, ", 1 > 1)");
    editor->is_clang = tokens_mention(tokens, "\"<command line>\"");
    /* Clang passes over most of the inline functions of older glibc headers. */
    editor->fortifies_input =
        editor->object_size && !editor->is_clang && tokens_mention(tokens, "_chk_warn");
}

const char *calls_describe(const struct call_editor *editor, const struct site *site)
{
    unsigned line = 0;
    const char *file = libclang_place(clang.getCursorLocation(site->cursor), &line);
    return text_format(
        "\"%s\\000%s\\000%s\\000%s\", %u", text_escape(command_mapped_file(editor->command, file)),
        text_escape(site->caller), text_escape(site->member ? site->member : site->type),
        site->wrapper ? text_escape(site->name) : "",
        (line & (MEMDEBUG_DETAILED - 1)) | MEMDEBUG_DETAILED);
}

const char *calls_room(const struct call_editor *editor, const struct site *site,
                       const char *destination)
{
    if (destination && site->member)
        return text_format("sizeof(%s)", destination);
    if (!destination || !editor->object_size)
        return "~(0 * sizeof(char))";
    bool is_text = site->function && site->function->traits & (STRING | LINE);
    return text_format("%s(%s, %d)", editor->object_size, destination,
                       is_text && editor->fortifies_members);
}

static void call_replacement(struct call_editor *editor, struct site *site,
                             const struct call_text *call)
{
    const char *extra = "";
    if (site->function->traits & WRITES) {
        const char *destination = call_text_destination(editor->tokens, call, site->function);
        extra = text_format("%s, ", calls_room(editor, site, destination));
        site->member = destination ? site->member : NULL;
    }
    edit_replace(&editor->edits, call->name, text_format("memdebug_%s", site->function->name));
    edit_replace(&editor->edits, call->open,
                 text_format("(%s, %s", calls_describe(editor, site), extra));
    const struct fortified *form = fortified_named(site->name);
    if (!form || call->argument_ends.count <= form->first_extra + form->extra_count)
        return;
    const struct token *const *ends = call->argument_ends.items + form->first_extra - 1;
    for (const struct token *token = ends[0]; token < ends[form->extra_count];
         token = token_next(editor->tokens, token))
        edit_replace(&editor->edits, token, "");
}

/* The compiler gives no size for an expression with effects, but does for a variable set to it. */
static bool hides_its_size(const struct call_editor *editor, const struct site *site,
                           const struct call_text *call)
{
    size_t place = strcspn(site->function->parameters, "p");
    return site->function->traits & WRITES && place < call->argument_ends.count &&
           bracket_operand_may_act(editor, call, place);
}

static bool is_preferred(const struct function *function)
{
    return function && (!(function->traits & CHECKED) || function->traits & PAYS);
}

/* What _FORTIFY_SOURCE would refuse must still reach libc. Returns whether the call was edited. */
static bool rewrite_library_call(struct call_editor *editor, struct site *site,
                                 const struct call_text *call)
{
    const struct function *function = site->function;
    bool fortified = editor->object_size != NULL;
    const char *unless = fortified && function ? function->fortified_when : NULL;
    bool replaces = is_preferred(function) && !(fortified && hides_its_size(editor, site, call));
    if ((!replaces || unless) && bracket_fits(editor, site, call)) {
        bracket_call(editor, site, call, replaces ? unless : NULL);
        return true;
    }
    if (!function || (fortified && (unless || strstr(function->name, "printf"))))
        return false;
    call_replacement(editor, site, call);
    return true;
}

/* A compound literal among the arguments would not outlive a statement expression round them. */
static bool has_braces(const struct call_editor *editor, const struct call_text *call)
{
    return strchr(tokens_join(editor->tokens, call->first, call_text_close(call)), '{') != NULL;
}

static void bracket_wrapper_call(struct call_editor *editor, const struct site *site,
                                 const struct call_text *call)
{
    const struct token *close = call_text_close(call);
    const char *place = calls_describe(editor, site);
    const char *before = text_format("(memdebug_enter(%s), ", place);
    const char *after = text_format(", memdebug_leave(%s))", place);
    if (site->wrapper == WRAPPER_ALLOCATING) {
        before = text_format("((__typeof__(%s))memdebug_at(%s, %s",
                             tokens_join(editor->tokens, call->first, close + 1), place, before);
        after = ")))";
    } else if (site->wrapper == WRAPPER_LIKELY_ALLOCATING) {
        if (has_braces(editor, call))
            return;
        before = text_format("(__extension__({ __auto_type memdebug_result = %s", before);
        after = text_format("); memdebug_leave(%s); memdebug_result; }))", place);
    }
    edit_wrap(&editor->edits, call->first, close, before, after);
}

/* hook(n) becomes, with each operand evaluated once:
 *   hook == malloc ? memdebug_malloc(FILE, LINE, n) : hook(n) */
static void rewrite_hook_call(struct call_editor *editor, const struct site *site,
                              const struct call_text *call)
{
    const struct function *function = site->function;
    bool is_strdup = text_equal(function->name, "strdup");
    strings operands = {0};
    edit_wrap(&editor->edits, call->first, call_text_close(call),
              "(__extension__({ __auto_type memdebug_hook = ", "");
    for (size_t i = 0; i < call->argument_ends.count; i++) {
        const char *type = is_strdup ? "const char *" : type_for_letter(function->parameters[i]);
        PUSH(&operands, text_format("memdebug_operand%zu", i));
        edit_replace(&editor->edits, i ? call->argument_ends.items[i - 1] : call->open,
                     text_format("; %s %s = ", type, operands.items[i]));
    }
    const char *list = strings_join(&operands, ", ");
    edit_replace(&editor->edits, call_text_close(call),
                 text_format("; memdebug_hook == memdebug_plain_%s ? memdebug_%s(%s, %s) : "
                             "memdebug_hook(%s); }))",
                             function->name, function->name, calls_describe(editor, site), list,
                             list));
}

static bool read_hook_call(const struct call_editor *editor, const struct site *site,
                           const struct token *name, struct call_text *call)
{
    unsigned start = libclang_offset(clang.getRangeStart(clang.getCursorExtent(site->call)));
    *call = (struct call_text){.first = tokens_at(editor->tokens, start),
                               .name = name,
                               .open = token_after_parentheses(editor->tokens, name)};
    return call->first && call_text_read_arguments(editor->tokens, call) &&
           call->argument_ends.count == strlen(site->function->parameters) &&
           !has_braces(editor, call);
}

bool calls_rewrite(struct call_editor *editor, struct site *site, const struct token *name)
{
    struct call_text call;
    bool is_hook = site->kind == SITE_HOOK_CALL;
    bool readable = is_hook ? read_hook_call(editor, site, name, &call)
                            : call_text_read(editor->tokens, name, site->parentheses, &call);
    if (site->kind == SITE_LIBRARY_CALL) {
        if (!readable || !rewrite_library_call(editor, site, &call))
            site->kind = SITE_MISFIT;
        return site->kind == SITE_LIBRARY_CALL;
    }
    if (!readable)
        return false;
    if (is_hook)
        rewrite_hook_call(editor, site, &call);
    else
        bracket_wrapper_call(editor, site, &call);
    return true;
}
