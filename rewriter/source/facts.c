#include "source/facts.h"

#include <string.h>

static void pack_text(struct buffer *packed, const char *text)
{
    buffer_add(packed, text ? text : "", text ? strlen(text) + 1 : 1);
}

struct buffer facts_pack(const facts *list)
{
    struct buffer packed = {0};
    EACH (fact, list) {
        buffer_add(&packed, (const char *)fact, sizeof *fact);
        pack_text(&packed, fact->path);
        pack_text(&packed, fact->name);
        pack_text(&packed, fact->detail);
    }
    return packed;
}

static const char *unpack_text(const char **cursor)
{
    const char *text = *cursor;
    *cursor += strlen(text) + 1;
    return text;
}

facts facts_unpack(const struct buffer *packed)
{
    facts list = {0};
    for (const char *at = packed->data; at < packed->data + packed->size;) {
        struct fact fact;
        memcpy(&fact, at, sizeof fact);
        at += sizeof fact;
        fact.path = unpack_text(&at);
        fact.name = unpack_text(&at);
        fact.detail = unpack_text(&at);
        PUSH(&list, fact);
    }
    return list;
}
