#include "flags/response.h"
#include "fuzz.h"
#include "options.h"

static void check_input(struct buffer *input)
{
    strings words = response_split(input);
    struct options options;
    if (options_parse(&words, &options))
        return;
    require(options.action != ACTION_LAUNCH || options.compiler_words.count);
    require(options.action >= ACTION_LAUNCH || options.files.count || options.build_directory);
}
