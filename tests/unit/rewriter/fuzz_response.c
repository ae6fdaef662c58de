#include "flags/command.h"
#include "flags/response.h"
#include "fuzz.h"

static void require_same(const strings *one, const strings *other)
{
    require(one->count == other->count);
    for (size_t i = 0; i < one->count; i++)
        require(text_equal(one->items[i], other->items[i]));
}

/* No word is lost or changed, on the way through a response file or through the parser. */
static void check_input(struct buffer *input)
{
    strings words = response_split(input);
    struct buffer joined = response_join(&words);
    strings reread = response_split(&joined);
    require_same(&words, &reread);
    struct command command = command_parse(&words, command_compiler_words(&words));
    strings selected = command_select(&command, ~0U);
    require_same(&words, &selected);
    require(command_standard(&command)[0] == '-');
}
