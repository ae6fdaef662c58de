#include "os/mappings.h"

#include "os/cpu.h"
#include "os/file.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>

static bool starts_with(struct slice slice, const char *prefix)
{
    slice.length = min_size(slice.length, strlen(prefix));
    return mdbg_slice_is(slice, prefix);
}

static bool parse_mapping(struct slice line, struct mapping *mapping)
{
    uint64_t start;
    uint64_t end;
    if (!mdbg_slice_number(mdbg_slice_split(&line, '-'), 16, &start) ||
        !mdbg_slice_number(mdbg_slice_split(&line, ' '), 16, &end))
        return false;
    struct slice permissions = mdbg_slice_split(&line, ' ');
    for (int field = 0; field < 3; field++) /* offset, device, inode */
        mdbg_slice_split(&line, ' ');
    struct slice name = mdbg_slice_trim(line);
    if (permissions.length != 4)
        return false;
    *mapping =
        (struct mapping){.range = {start, end},
                         .is_readable = permissions.data[0] == 'r',
                         .is_writable = permissions.data[1] == 'w',
                         .is_executable = permissions.data[2] == 'x',
                         .is_shared = permissions.data[3] == 's',
                         .is_anonymous = name.length == 0 || starts_with(name, "[anon:") ||
                                         mdbg_slice_is(name, "[heap]"),
                         .is_device = starts_with(name, "[v") || (starts_with(name, "/dev/") &&
                                                                  !starts_with(name, "/dev/zero") &&
                                                                  !starts_with(name, "/dev/shm/")),
                         .is_main_stack = mdbg_slice_is(name, "[stack]")};
    return true;
}

bool mdbg_each_mapping(bool (*visit)(const struct mapping *mapping, void *context), void *context)
{
    /* /proc/self/maps is empty once the first thread has ended, but emulators translate only it. */
    static const char *const paths[] = {"/proc/self/maps", "/proc/thread-self/maps"};
    char buffer[1024];
    struct line_reader reader;
    struct slice line;
    struct mapping mapping;
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(paths) && !any; i++) {
        mdbg_lines_open(&reader, paths[i], buffer, sizeof buffer);
        for (bool more = true;
             more && mdbg_lines_next(&reader, &line) && parse_mapping(line, &mapping);) {
            any = true;
            more = visit(&mapping, context);
        }
        mdbg_lines_close(&reader);
    }
    return any && reader.error == 0;
}

static bool keep_if_it_holds_start(const struct mapping *mapping, void *context)
{
    struct mapping *wanted = context;
    if (!range_holds(mapping->range, wanted->range.start))
        return true;
    *wanted = *mapping;
    return false;
}

bool mdbg_mapping_at(uintptr_t address, struct mapping *mapping)
{
    *mapping = (struct mapping){.range = {address, address}};
    mdbg_each_mapping(keep_if_it_holds_start, mapping);
    return range_holds(mapping->range, address);
}

bool mdbg_set_readable(const struct mapping *mapping, bool readable)
{
    int protection = (readable ? PROT_READ : 0) | (mapping->is_writable ? PROT_WRITE : 0) |
                     (mapping->is_executable ? PROT_EXEC : 0);
    return SYSCALL(SYS_mprotect, mapping->range.start, length_of(mapping->range), protection) == 0;
}

bool mdbg_is_on_a_stack(uintptr_t address)
{
    struct mapping mapping;
    return mdbg_mapping_at(address, &mapping) &&
           (mapping.is_main_stack || range_holds(mapping.range, (uintptr_t)&mapping));
}
