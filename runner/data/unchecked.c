#include "data/unchecked.h"

#include <stdlib.h>

void unchecked_init(struct unchecked *unchecked)
{
    *unchecked = (struct unchecked){json_array(), json_object(), json_object()};
}

void unchecked_free(struct unchecked *unchecked)
{
    json_decref(unchecked->gaps);
    json_decref(unchecked->index);
    json_decref(unchecked->counted);
}

void unchecked_add(struct unchecked *unchecked, const json_t *record, size_t process,
                   const char *program)
{
    const char *what = get_text(record, "what");
    const char *reason = get_text(record, "reason");
    char *key = format_string("%s\n%s", what, reason);
    size_t count = json_array_size(unchecked->gaps);
    size_t position = position_for(unchecked->index, key, count);
    free(key);
    if (position == count)
        json_array_append_new(unchecked->gaps,
                              json_pack("{ss ss ss*}", "what", what, "reason", reason, "program",
                                        *program ? program : NULL));
    json_t *gap = json_array_get(unchecked->gaps, position);
    key = format_string("%zu %zu", position, process);
    if (add_to_set(unchecked->counted, key))
        json_object_set_new(gap, "processes", json_integer(get_count(gap, "processes") + 1));
    free(key);
}

bool unchecked_has(const struct unchecked *unchecked, const char *what)
{
    FOR_EACH (gap, unchecked->gaps)
        if (has_text(gap, "what", what))
            return true;
    return false;
}

static void write_what(FILE *out, const json_t *gap)
{
    static const char *const clauses[][2] = {{"leaks", "leaks were not checked"},
                                             {"heap", "the heap was not checked at exit"},
                                             {"pools", "reads of pools' chunks were not checked"},
                                             {"fences", "fences may have missed something"},
                                             {"values", "some uses of values were not settled"},
                                             {"everything", "nothing was checked"},
                                             {"code", "no rewritten code ran"}};
    for (size_t i = 0; i < COUNT_OF(clauses); i++)
        if (has_text(gap, "what", clauses[i][0])) {
            fputs(clauses[i][1], out);
            return;
        }
    fprintf(out, "the check of '%s' was not made", get_text(gap, "what"));
}

char *gap_in_words(const json_t *gap)
{
    struct builder words;
    FILE *out = builder_open(&words);
    long long count = get_count(gap, "processes");
    const char *program = get_text(gap, "program");
    write_what(out, gap);
    if (count > 1 || !*program)
        fprintf(out, " in %lld process%s%s%s", count, count == 1 ? "" : "es",
                *program ? ", first " : "", program);
    else
        fprintf(out, " in %s", program);
    if (*get_text(gap, "reason"))
        fprintf(out, ": %s", get_text(gap, "reason"));
    return builder_finish(&words);
}
