#include "source/index.h"

#include <string.h>

static void pack_text(struct buffer *packed, const char *text)
{
    buffer_add(packed, text ? text : "", text ? strlen(text) + 1 : 1);
}

struct buffer index_pack(const index_entries *list)
{
    struct buffer packed = {0};
    EACH (entry, list) {
        buffer_add(&packed, (const char *)entry, sizeof *entry);
        pack_text(&packed, entry->path);
        pack_text(&packed, entry->name);
        pack_text(&packed, entry->detail);
    }
    return packed;
}

static const char *unpack_text(const char **cursor)
{
    const char *text = *cursor;
    *cursor += strlen(text) + 1;
    return text;
}

index_entries index_unpack(const struct buffer *packed)
{
    index_entries list = {0};
    for (const char *at = packed->data; at < packed->data + packed->size;) {
        struct index_entry entry;
        memcpy(&entry, at, sizeof entry);
        at += sizeof entry;
        entry.path = unpack_text(&at);
        entry.name = unpack_text(&at);
        entry.detail = unpack_text(&at);
        PUSH(&list, entry);
    }
    return list;
}
