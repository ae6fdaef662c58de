/* A libFuzzer target that reads its input as options, and as a file of suppressions. */
#include "base/options.h"
#include "report/suppressions.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static char buffer[2 * OPTION_TEXT_CAPACITY];

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void read_as_options(const char *list)
{
    struct text problem = TEXT_IN(buffer);
    mdbg_options_reset();
    require((mdbg_options_parse(list, OPTIONS_FROM_CALL, &problem) == OPTIONS_BAD) ==
            (problem.length > 0));
    if (strlen(list) >= OPTION_TEXT_CAPACITY || (strchr(list, '\'') && strchr(list, '"')))
        return;
    struct text setting = TEXT_IN(buffer);
    mdbg_options_add_setting(&setting, "tag", list);
    require(mdbg_options_parse(setting.data, OPTIONS_FROM_CALL, NULL) == OPTIONS_SET);
    require(strcmp(mdbg_options.tag, list) == 0);
}

static void read_as_suppressions(const uint8_t *data, size_t size)
{
    static struct finding finding = {.fault = FAULT_LEAK};
    static struct explanation explanation = {
        .finding = &finding,
        .kind = "leak",
        .location = {.file = "src/aaaaaaaaaaaaaaaaaaaa.c", .function = "make_node"}};
    char name[64];
    struct text problem = TEXT_IN(buffer);
    int file = memfd_create("suppressions", 0);
    require(write(file, data, size) == (ssize_t)size &&
            snprintf(name, sizeof name, "/proc/self/fd/%d", file) > 0);
    bool loaded = mdbg_suppressions_load(name, &problem);
    require(loaded == (problem.length == 0) &&
            (mdbg_has_suppressions() || !mdbg_is_suppressed(&explanation)));
    mdbg_is_suppressed(&explanation);
    mdbg_suppressions_load("", &problem);
    close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *list = strndup((const char *)data, size);
    read_as_options(list);
    free(list);
    read_as_suppressions(data, size);
    return 0;
}
