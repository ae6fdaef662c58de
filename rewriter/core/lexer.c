#include "core/lexer.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The scanners rely on the zero that follows a buffer to look one byte ahead. */
struct scanner {
    const char *at, *end;
};

size_t byte_order_mark_size(const struct buffer *text)
{
    return text_starts(buffer_text(text), "\xef\xbb\xbf") ? 3 : 0;
}

const char *encoding_problem(const char *name, const struct buffer *text)
{
    bool is_wide = text_starts(text->data, "\xff\xfe") || text_starts(text->data, "\xfe\xff") ||
                   (text->size > 1 && (!text->data[0] || !text->data[1]));
    if (!is_wide)
        return NULL;
    return text_format("%s is encoded in UTF-16 (or UTF-32), which C compilers do not read; "
                       "convert it with iconv -f UTF-16 -t UTF-8",
                       name);
}

static bool in_name(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || byte == '$' || (byte & 0x80);
}

static size_t newline_size(const char *at)
{
    return at[0] == '\r' ? 1 + (at[1] == '\n') : at[0] == '\n';
}

/* Skips a backslash that joins two lines. */
static bool skip_splice(struct scanner *scanner)
{
    if (*scanner->at != '\\')
        return false;
    const char *after = scanner->at + 1 + strspn(scanner->at + 1, " \t");
    if (!newline_size(after))
        return false;
    scanner->at = after + newline_size(after);
    return true;
}

static void skip_past(struct scanner *scanner, const char *closing)
{
    const char *found =
        memmem(scanner->at, (size_t)(scanner->end - scanner->at), closing, strlen(closing));
    scanner->at = found ? found + strlen(closing) : scanner->end;
}

static bool skip_comment(struct scanner *scanner)
{
    if (scanner->at[0] != '/' || (scanner->at[1] != '*' && scanner->at[1] != '/'))
        return false;
    scanner->at += 2;
    if (scanner->at[-1] == '*')
        skip_past(scanner, "*/");
    else
        while (scanner->at < scanner->end && !newline_size(scanner->at))
            if (!skip_splice(scanner))
                scanner->at++;
    return true;
}

/* An unclosed quote, as in "#error don't", ends with its line. */
static void skip_quoted(struct scanner *scanner)
{
    char quote = *scanner->at++;
    while (scanner->at < scanner->end && !newline_size(scanner->at)) {
        if (skip_splice(scanner))
            continue;
        char byte = *scanner->at++;
        if (byte == quote)
            return;
        if (byte == '\\' && scanner->at < scanner->end)
            scanner->at++;
    }
}

/* GNU C has the raw strings of C++. */
static bool skip_raw_string(struct scanner *scanner, const char *prefix)
{
    if (*scanner->at != '"' ||
        !text_among(text_copy(prefix, (size_t)(scanner->at - prefix)), "R LR uR UR u8R"))
        return false;
    int size = (int)strcspn(scanner->at + 1, "( )\\\n");
    if (size > 16 || scanner->at[1 + size] != '(')
        return false;
    skip_past(scanner, text_format(")%.*s\"", size, scanner->at + 1));
    return true;
}

static char scan_digraph(struct scanner *scanner)
{
    static const char digraphs[][3] = {
        {'<', '%', '{'}, {'%', '>', '}'}, {'<', ':', '['}, {':', '>', ']'}, {'%', ':', '#'}};
    for (size_t i = 0; i < COUNT_OF(digraphs); i++) {
        if (scanner->at[0] == digraphs[i][0] && scanner->at[1] == digraphs[i][1]) {
            scanner->at += 2;
            return digraphs[i][2];
        }
    }
    return *scanner->at++;
}

static char scan_token(struct scanner *scanner)
{
    const char *start = scanner->at;
    if (*start == '"' || *start == '\'') {
        skip_quoted(scanner);
        return TOKEN_LITERAL;
    }
    if (isdigit((unsigned char)*start)) {
        while (in_name(*scanner->at) || *scanner->at == '.' ||
               (*scanner->at == '\'' && isalnum((unsigned char)scanner->at[1])))
            scanner->at++;
        return TOKEN_NUMBER;
    }
    if (!in_name(*start))
        return scan_digraph(scanner);
    while (in_name(*scanner->at))
        scanner->at++;
    return skip_raw_string(scanner, start) ? TOKEN_LITERAL : TOKEN_NAME;
}

struct tokens tokens_read(const struct buffer *text)
{
    struct tokens tokens = {buffer_text(text), text->size, {0}};
    struct scanner scanner = {tokens.text + byte_order_mark_size(text), tokens.text + text->size};
    struct token next = {.starts_line = true};
    while (scanner.at < scanner.end) {
        const char *start = scanner.at;
        if (newline_size(start)) {
            next = (struct token){.starts_line = true};
            scanner.at += newline_size(start);
        } else if ((unsigned char)*start <= ' ') {
            scanner.at++;
        } else if (!skip_splice(&scanner) && !skip_comment(&scanner)) {
            next.kind = scan_token(&scanner);
            next.offset = (uint32_t)(start - tokens.text);
            next.size = (uint32_t)(scanner.at - start);
            next.in_directive |= next.starts_line && next.kind == '#';
            PUSH(&tokens.list, next);
            next.starts_line = false;
        }
    }
    PUSH(&tokens.list, {.offset = (uint32_t)text->size, .kind = TOKEN_END, .starts_line = true});
    return tokens;
}

static int compare_offset(const void *offset, const void *token)
{
    size_t wanted = *(const size_t *)offset;
    size_t actual = ((const struct token *)token)->offset;
    return (wanted > actual) - (wanted < actual);
}

const struct token *tokens_at(const struct tokens *tokens, size_t offset)
{
    return bsearch(&offset, tokens->list.items, tokens->list.count - 1, sizeof(struct token),
                   compare_offset);
}

bool tokens_mention(const struct tokens *tokens, const char *text)
{
    return memmem(tokens->text, tokens->text_size, text, strlen(text)) != NULL;
}

bool token_is(const struct tokens *tokens, const struct token *token, const char *text)
{
    return token->size == strlen(text) && !memcmp(tokens->text + token->offset, text, token->size);
}

const char *token_text(const struct tokens *tokens, const struct token *token)
{
    return text_copy(tokens->text + token->offset, token->size);
}

static const struct token *end_of(const struct tokens *tokens)
{
    return &tokens->list.items[tokens->list.count - 1];
}

const struct token *token_next(const struct tokens *tokens, const struct token *token)
{
    if (token->kind == TOKEN_END || (token->in_directive && token[1].starts_line))
        return end_of(tokens);
    bool in_directive = token->in_directive;
    do
        token++;
    while (token->in_directive && !in_directive);
    return token;
}

const struct token *token_previous(const struct tokens *tokens, const struct token *token)
{
    if (token->in_directive)
        return token->starts_line ? end_of(tokens) : token - 1;
    while (token->kind != TOKEN_END && token > tokens->list.items)
        if (!(--token)->in_directive)
            return token;
    return end_of(tokens);
}

const struct token *token_after_parentheses(const struct tokens *tokens, const struct token *token)
{
    do
        token = token_next(tokens, token);
    while (token->kind == ')');
    return token;
}

const struct token *token_closer(const struct tokens *tokens, const struct token *open)
{
    size_t depth = 0;
    for (; open->kind != TOKEN_END; open = token_next(tokens, open)) {
        if (open->kind == '(' || open->kind == '[' || open->kind == '{')
            depth++;
        else if ((open->kind == ')' || open->kind == ']' || open->kind == '}') && --depth == 0)
            break;
    }
    return open;
}

const char *token_empty_line_before(const struct tokens *tokens, const struct token *token)
{
    size_t start = token > tokens->list.items ? token[-1].offset + token[-1].size : 0;
    struct scanner scanner = {tokens->text + start, tokens->text + token->offset};
    const char *line_start = tokens->text;
    while (scanner.at < scanner.end) {
        if (newline_size(scanner.at) && scanner.at == line_start)
            return line_start;
        if (newline_size(scanner.at))
            line_start = scanner.at += newline_size(scanner.at);
        else if (!skip_splice(&scanner) && !skip_comment(&scanner))
            scanner.at++;
    }
    return NULL;
}

const char *tokens_join(const struct tokens *tokens, const struct token *first,
                        const struct token *end)
{
    struct buffer line = {0};
    for (const struct token *token = first; token < end; token = token_next(tokens, token)) {
        if (token > first && token[-1].offset + token[-1].size < token->offset)
            buffer_puts(&line, " ");
        buffer_add(&line, tokens->text + token->offset, token->size);
    }
    return buffer_text(&line);
}
