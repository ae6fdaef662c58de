#include "report/symbols.h"

#include "heap/intern.h"
#include "os/child.h"
#include "os/modules.h"
#include "os/process.h"

#include <string.h>

enum {
    LEADING_ARGUMENTS = 7
};

struct batch {
    const char *module;
    struct symbol *symbols[MOST_FRAMES];
    size_t count;
};

bool mdbg_is_c_library(const char *module)
{
    static const char *const patterns[] = {"libc.so*", "libc-2*", "libpthread*", "ld-linux*",
                                           "ld-musl*"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        if (mdbg_glob_matches(patterns[i], mdbg_base_name(module)))
            return true;
    }
    return false;
}

/* Debug information has whole paths; rewritten calls mostly have relative ones. */
static struct slice shortened(struct slice path)
{
    const char *directory = mdbg_start_directory();
    size_t length = strlen(directory);
    if (length > 1 && path.length > length && memcmp(path.data, directory, length) == 0 &&
        path.data[length] == '/')
        path = (struct slice){path.data + length + 1, path.length - length - 1};
    while (path.length > 2 && memcmp(path.data, "./", 2) == 0)
        path = (struct slice){path.data + 2, path.length - 2};
    return path;
}

/* "FILE:LINE", perhaps followed by " (discriminator N)". Unknown parts are "??", "?" or 0. */
static void read_place(struct slice place, struct location *location)
{
    const char *colon = memrchr(place.data, ':', place.length);
    if (!colon)
        return;
    struct slice file = {place.data, (size_t)(colon - place.data)};
    struct slice rest = {colon + 1, place.length - file.length - 1};
    uint64_t line;
    if (mdbg_slice_number(mdbg_slice_split(&rest, ' '), 10, &line) && line > 0 &&
        line < INT32_MAX) {
        location->file = mdbg_intern_string(shortened(file));
        location->line = (int)line;
    }
}

/* Each address is echoed, and followed by two lines for each level: the function and the place. */
static void read_answers(struct slice answers, const struct batch *batch)
{
    struct symbol *symbol = NULL;
    size_t next = 0;
    size_t level = 0;
    while (answers.length > 0) {
        struct slice line = mdbg_slice_split(&answers, '\n');
        if (line.length > 2 && memcmp(line.data, "0x", 2) == 0) {
            symbol = next < batch->count ? batch->symbols[next++] : NULL;
            level = 0;
            continue;
        }
        struct slice place = mdbg_slice_split(&answers, '\n');
        if (!symbol)
            continue;
        /* Past the limit, the outermost level is the one worth keeping. */
        symbol->count = min_size(++level, MOST_INLINED_LEVELS);
        struct location *location = &symbol->levels[symbol->count - 1];
        *location = (struct location){.module = symbol->module, .offset = symbol->offset};
        location->function = mdbg_slice_is(line, "??") ? NULL : mdbg_intern_string(line);
        read_place(place, location);
    }
}

static void look_up(const struct batch *batch)
{
    static const char *const tools[][2] = {{"addr2line", "-C"},
                                           {"llvm-symbolizer", "--output-style=GNU"}};
    static char numbers[MOST_FRAMES][24];
    static char buffer[128 * KIB];
    static const char *arguments[LEADING_ARGUMENTS + MOST_FRAMES + 1] = {NULL, NULL, "-a",
                                                                         "-f", "-i", "-e"};
    arguments[LEADING_ARGUMENTS - 1] = batch->module;
    for (size_t i = 0; i < batch->count; i++) {
        struct text number = TEXT_IN(numbers[i]);
        mdbg_text_add(&number, "0x%lx", batch->symbols[i]->offset);
        arguments[LEADING_ARGUMENTS + i] = number.data;
    }
    arguments[LEADING_ARGUMENTS + batch->count] = NULL;
    /* Older versions of addr2line cannot read all that Clang writes. */
    for (size_t i = 0; i < COUNT_OF(tools) && !batch->symbols[0]->levels[0].file; i++) {
        struct text answers = TEXT_IN(buffer);
        arguments[0] = tools[i][0];
        arguments[1] = tools[i][1];
        if (mdbg_run_tool(arguments, &answers))
            read_answers(text_slice(&answers), batch);
    }
}

static struct symbol *symbol_for(uintptr_t address)
{
    struct module module;
    if (!mdbg_module_at(address, &module))
        return NULL;
    struct symbol key = {
        mdbg_intern_string(mdbg_slice(module.path)), address - module.bias, 0, {{0}}};
    return key.module ? mdbg_intern(&key, offsetof(struct symbol, count), sizeof key) : NULL;
}

void mdbg_symbols_of(const uintptr_t *addresses, size_t count, const struct symbol **symbols)
{
    static struct symbol *found[MOST_FRAMES];
    static struct batch batch;
    for (size_t i = 0; i < count; i++)
        symbols[i] = found[i] = symbol_for(addresses[i]);
    for (size_t first = 0; first < count; first++) {
        if (!found[first] || found[first]->count > 0)
            continue;
        batch.module = found[first]->module;
        batch.count = 0;
        for (size_t i = first; i < count; i++) {
            struct symbol *symbol = found[i];
            if (!symbol || symbol->count > 0 || symbol->module != batch.module)
                continue;
            symbol->levels[symbol->count++] =
                (struct location){.module = symbol->module, .offset = symbol->offset};
            batch.symbols[batch.count++] = symbol;
        }
        /* libc's lines do not help, and without them the tools guess its names wrongly. */
        if (!mdbg_is_c_library(batch.module))
            look_up(&batch);
    }
}

static struct {
    uintptr_t addresses[MOST_FRAMES];
    size_t count;
} wanted;

void mdbg_look_up_wanted_symbols(void)
{
    static const struct symbol *symbols[MOST_FRAMES];
    mdbg_symbols_of(wanted.addresses, wanted.count, symbols);
    wanted.count = 0;
}

void mdbg_symbol_wanted(uintptr_t address)
{
    const struct symbol *symbol = symbol_for(address);
    bool is_new = symbol && symbol->count == 0;
    for (size_t i = 0; i < wanted.count; i++)
        is_new &= wanted.addresses[i] != address;
    if (is_new)
        wanted.addresses[wanted.count++] = address;
    if (wanted.count == MOST_FRAMES)
        mdbg_look_up_wanted_symbols();
}
