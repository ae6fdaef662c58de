#include "report/locations.h"

#include "base/text.h"
#include "report/symbols.h"

#include <string.h>

struct location mdbg_location_of_site(const struct site *site)
{
    const struct site_key *key = &site->key;
    if (key->address == 0)
        return (struct location){
            .file = key->file, .function = key->function, .line = (int)key->line};
    const struct symbol *symbol;
    mdbg_symbols_of(&key->address, 1, &symbol);
    return symbol ? symbol->levels[0] : (struct location){.offset = key->address};
}

static bool is_called(const struct location *frame, const char *pattern)
{
    return frame->function && mdbg_glob_matches(pattern, frame->function);
}

static bool is_ours(const struct location *frame)
{
    return is_called(frame, "memdebug_*") || is_called(frame, "mdbg_*") ||
           (frame->module && mdbg_glob_matches_path("libmemdebug*.so*", frame->module));
}

static bool is_in_libc(const struct location *frame)
{
    return frame->module && mdbg_is_c_library(frame->module);
}

/* A fault in a checked call has libc's frames, then ours, then the program's. Of libc's, one is
 * enough to say so. */
static void hide_runtime(struct frames *frames)
{
    size_t first = 0;
    while (first < frames->count && is_in_libc(&frames->items[first]))
        first++;
    size_t end = first;
    for (size_t i = first; i < frames->count; i++)
        end = is_ours(&frames->items[i]) ? i + 1 : end;
    if (first > 1) {
        frames->items[0] = frames->items[first - 1];
        first = 1;
    }
    memmove(frames->items + first, frames->items + end,
            (frames->count - end) * sizeof *frames->items);
    frames->count -= end - first;
}

static void hide_start_up(struct frames *frames)
{
    for (size_t i = 0; i < frames->count; i++) {
        if (is_called(&frames->items[i], "main"))
            frames->count = i + 1;
    }
    /* The entry point, which calls libc, which calls main. */
    const struct location *last = &frames->items[frames->count - 1];
    if (frames->count > 2 && !last->file && is_in_libc(last - 1))
        frames->count--;
    while (frames->count > 1 && is_in_libc(&frames->items[frames->count - 1]))
        frames->count--;
}

void mdbg_frames_of(const uintptr_t *addresses, size_t count, struct frames *frames)
{
    const struct symbol *symbols[MOST_FRAMES];
    mdbg_symbols_of(addresses, count, symbols);
    frames->count = 0;
    for (size_t i = 0; i < count && frames->count < MOST_FRAMES; i++) {
        if (!symbols[i])
            frames->items[frames->count++] = (struct location){.offset = addresses[i]};
        for (size_t level = 0;
             symbols[i] && level < symbols[i]->count && frames->count < MOST_FRAMES; level++)
            frames->items[frames->count++] = symbols[i]->levels[level];
    }
    hide_runtime(frames);
    if (frames->count > 0)
        hide_start_up(frames);
}

const struct location *mdbg_first_line_of(const struct frames *frames)
{
    for (size_t i = 0; i < frames->count; i++) {
        /* Fortified and vector functions are inlined from the system's headers. */
        const char *file = frames->items[i].file;
        if (file && !mdbg_glob_matches("/usr/include/*", file) &&
            !mdbg_glob_matches("/usr/lib/*", file))
            return &frames->items[i];
    }
    return NULL;
}
