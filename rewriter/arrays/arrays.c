#include "arrays/arrays.h"

void arrays_guard(struct arrays *arrays, const struct body *body)
{
    arrays_guard_locals(arrays, body);
    arrays_guard_statics_in(arrays, body);
}

void arrays_note_global(struct arrays *arrays, CXCursor variable)
{
    if (type_is_array(clang.getCursorType(variable)))
        PUSH(&arrays->globals, variable);
}

const char *arrays_finish(struct arrays *arrays)
{
    const char *locals = arrays_finish_locals(arrays);
    return text_format("%s%s", locals, arrays_finish_statics(arrays));
}
