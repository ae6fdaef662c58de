#include "core/checks.h"

#include "core/functions.h"

#include <string.h>

static const struct verb verbs[] = {
    {"reads", "reads", 0, 1, ""},
    {"sends", "reads", 0, 1, ""},
    {"sends_value", "", 0, 0, ""}, /* of no pointer, so never needed */
    {"stream", "reads", VERB_STREAM, 0, ", 1"},
    {"writes", "writes", 0, 1, ""},
    {"copies", "copies", 0, 2, ""},
    {"copies_until", "copies_until", 0, 2, ""},
    {"compares", "compares", 0, 2, ""},
    {"finds", "finds", VERB_WIDTH, 1, ""},
    {"finds_bytes", "finds_bytes", 0, 0, ""},
    {"string", "string", VERB_WIDTH, 0, ", ~0UL"},
    {"sends_string", "string", VERB_WIDTH, 0, ", ~0UL"},
    {"prefix", "string", VERB_WIDTH, 1, ""},
    {"strings", "strings", VERB_INDIRECT, 0, ""},
    {"copies_string", "copies_string", VERB_ROOM | VERB_WIDTH, 0, ""},
    {"pads_string", "pads_string", VERB_ROOM | VERB_WIDTH, 0, ""},
    {"appends_string", "appends_string", VERB_ROOM | VERB_WIDTH, 0, ""},
    {"truncates_string", "truncates_string", VERB_ROOM, 0, ""},
    {"compares_strings", "compares_strings", VERB_WIDTH, 2, ""},
    {"compares_folded", "compares_folded", VERB_WIDTH, 2, ""},
    {"finds_character", "finds_character", VERB_WIDTH, 0, ""},
    {"finds_string", "finds_string", VERB_WIDTH, 0, ""},
    {"spans", "spans", VERB_WIDTH, 0, ""},
    {"splits", "splits", VERB_WIDTH | VERB_INDIRECT, 0, ""},
    {"integer", "integer", VERB_WIDTH, 0, ""},
    {"real", "real", VERB_WIDTH, 0, ""},
    {"prints", "prints", VERB_WIDTH, 0, ""},
    {"prints_list", "prints_list", VERB_WIDTH | VERB_INDIRECT, 0, ""},
    {"formats", "formats", VERB_ROOM, 1, ""},
    {"formats_list", "formats_list", VERB_ROOM | VERB_INDIRECT, 0, ""},
    {"scanned", "scanned", VERB_WIDTH, 0, ""},
    {"scanned_list", "scanned_list", VERB_WIDTH | VERB_INDIRECT, 0, ""},
    {"stored", "stored", 0, 1, ""},
    {"stored_string", "stored_string", VERB_WIDTH, 1, ""},
    {"length", "length", VERB_ANSWERS | VERB_INDIRECT, 0, ""},
    {"stored_length", "stored_length", VERB_INDIRECT, 0, ""},
    {"descriptors", "descriptors", 0, 0, ""},
    {"vector", "vector", 0, 0, ", 0"},
    {"sends_vector", "vector", VERB_INDIRECT, 0, ", 1"},
    {"stored_vector", "stored_vector", VERB_INDIRECT, 0, ""},
    {"message", "message", VERB_ANSWERS | VERB_INDIRECT, 0, ", 0"},
    {"sends_message", "message", VERB_INDIRECT, 0, ", 1"},
    {"stored_message", "stored_message", VERB_INDIRECT, 0, ""},
    {"messages", "messages", VERB_INDIRECT, 0, ", 0"},
    {"sends_messages", "messages", VERB_INDIRECT, 0, ", 1"},
    {"stored_messages", "stored_messages", VERB_INDIRECT, 0, ""},
    {"exceeds", "exceeds", VERB_ROOM | VERB_FORTIFIED, 1, ""},
    {"risky_format", "risky_format", VERB_ANSWERS, 0, ""},
};

static const struct verb *verb_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        if (text_equal(verbs[i].name, name))
            return &verbs[i];
    die("the table of C library functions has the unknown verb '%s'", name);
}

/* Returns the place of the comma or parenthesis that ends the argument. */
static const char *read_argument(const char *start, struct check *check)
{
    const char *at = start;
    for (unsigned depth = 0; depth || (*at != ',' && *at != ')'); at++) {
        depth += (*at == '(') - (*at == ')');
        const char *number = at + (text_starts(at, "$v") ? 2 : 1);
        if (*at == '$' && *number >= '1' && *number <= '9')
            check->operands |= 1U << (*number - '1');
        check->follows_call |= text_starts(at, "$r");
        check->takes_the_rest |= text_starts(at, "...");
    }
    PUSH(&check->arguments, text_copy(start, (size_t)(at - start)));
    return at;
}

checks checks_read(const char *row)
{
    checks list = {0};
    while (*row) {
        size_t name_size = strcspn(row, "(");
        struct check check = {.verb = verb_named(text_copy(row, name_size))};
        for (row += name_size; *row != ')';)
            row = read_argument(row + 1 + strspn(row + 1, " "), &check);
        row += 1 + strspn(row + 1, " ");
        PUSH(&list, check);
    }
    return list;
}

int check_operand(const char *argument, char sign)
{
    bool is_operand = argument[0] == sign && argument[1] >= '1' && argument[1] <= '9';
    return is_operand && !argument[2] ? argument[1] - '1' : -1;
}

int behaviour_stream(const struct behaviour *behaviour)
{
    checks list = checks_read(behaviour->checks);
    EACH (check, &list)
        if (check->verb->traits & VERB_STREAM)
            return check_operand(check->arguments.items[0], '$');
    return -1;
}
