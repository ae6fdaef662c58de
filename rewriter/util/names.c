#include "util/names.h"

#include "util/text.h"

#include <stdint.h>
#include <string.h>

static struct name **find_slot(const struct names *names, const char *bytes, size_t size)
{
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 16777619U;
    for (;; hash++) {
        struct name **slot = &names->slots[hash & (names->capacity - 1)];
        if (!*slot || ((*slot)->size == size && memcmp((*slot)->text, bytes, size) == 0))
            return slot;
    }
}

static void grow(struct names *names)
{
    struct names old = *names;
    names->capacity = old.capacity ? old.capacity * 4 : 64;
    names->slots = (struct name **)memory_new(names->capacity * sizeof(void *));
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i])
            *find_slot(names, old.slots[i]->text, old.slots[i]->size) = old.slots[i];
}

struct name *names_enter(struct names *names, const char *bytes, size_t size)
{
    if (names->count >= names->capacity / 2)
        grow(names);
    struct name **slot = find_slot(names, bytes, size);
    if (!*slot) {
        *slot = memory_new(sizeof **slot);
        **slot = (struct name){text_copy(bytes, size), size, 0};
        names->count++;
    }
    return *slot;
}

struct name *names_enter_text(struct names *names, const char *text)
{
    return names_enter(names, text, strlen(text));
}
