#include "os/modules.h"

#include "base/text.h"
#include "os/process.h"

#include <link.h>
#include <sys/auxv.h>

/* glibc 2.35's struct dl_find_object, which musl's headers lack. */
struct found_object {
    uint64_t flags;
    void *start;
    void *end;
    struct link_map *map;
    void *unwind_index;
    uint64_t reserved[7];
};

extern int find_object_without_lock(void *, struct found_object *) __asm__("_dl_find_object") WEAK;

struct search {
    uintptr_t address;
    struct module *module;
};

static const char *path_or_program(const char *name)
{
    return name && name[0] != '\0' && !mdbg_slice_is(mdbg_slice(name), "/proc/self/exe")
               ? name
               : mdbg_program_path();
}

bool mdbg_module_holds(const struct dl_phdr_info *info, uintptr_t address)
{
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &info->dlpi_phdr[i];
        uintptr_t start = info->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && address - start < segment->p_memsz)
            return true;
    }
    return false;
}

static int match_address(struct dl_phdr_info *info, size_t size, void *context)
{
    const struct search *search = context;
    const uint8_t *unwind_index = NULL;
    (void)size;
    if (!mdbg_module_holds(info, search->address))
        return 0;
    for (size_t i = 0; i < info->dlpi_phnum; i++)
        if (info->dlpi_phdr[i].p_type == PT_GNU_EH_FRAME)
            unwind_index = pointer_to(info->dlpi_addr + info->dlpi_phdr[i].p_vaddr);
    *search->module =
        (struct module){path_or_program(info->dlpi_name), info->dlpi_addr, unwind_index};
    return 1;
}

/* A static glibc allocates while it builds that function's tables. */
static bool tables_are_built;

__attribute__((constructor(101))) static void note_tables(void)
{
    tables_are_built = true;
}

bool mdbg_module_at_without_lock(uintptr_t address, struct module *module)
{
    struct found_object found;
    if (!tables_are_built || !find_object_without_lock ||
        find_object_without_lock(pointer_to(address), &found) != 0)
        return false;
    *module =
        (struct module){path_or_program(found.map->l_name), found.map->l_addr, found.unwind_index};
    return true;
}

bool mdbg_module_at(uintptr_t address, struct module *module)
{
    struct search search = {address, module};
    return mdbg_module_at_without_lock(address, module) ||
           dl_iterate_phdr(match_address, &search) != 0;
}

bool mdbg_is_in_loader(uintptr_t address)
{
    struct module module;
    return address != 0 && mdbg_module_at(address, &module) &&
           mdbg_glob_matches_path("ld-linux*", module.path);
}

static struct range constants_among(const Elf64_Phdr *segments, size_t count, uintptr_t bias)
{
    struct range constants = {0, 0};
    for (const Elf64_Phdr *segment = segments; segment < segments + count; segment++) {
        if (segment->p_type != PT_LOAD)
            continue;
        if (segment->p_flags & PF_W)
            break;
        constants.start = constants.end != 0 ? constants.start : bias + segment->p_vaddr;
        constants.end = bias + segment->p_vaddr + segment->p_memsz;
    }
    return constants;
}

static struct range program_constants(void)
{
    const Elf64_Phdr *segments = pointer_to(getauxval(AT_PHDR));
    size_t count = getauxval(AT_PHNUM);
    uintptr_t bias = 0;
    for (size_t i = 0; i < count; i++) {
        if (segments[i].p_type == PT_PHDR)
            bias = (uintptr_t)segments - segments[i].p_vaddr;
    }
    return constants_among(segments, count, bias);
}

/* Calls from libraries beyond these are only slower. */
static struct {
    struct range constants[256];
    size_t count;
} permanent;

static int note_permanent(struct dl_phdr_info *info, size_t size, void *unused)
{
    (void)size;
    (void)unused;
    permanent.constants[permanent.count++] =
        constants_among(info->dlpi_phdr, info->dlpi_phnum, info->dlpi_addr);
    return permanent.count == COUNT_OF(permanent.constants);
}

void mdbg_modules_note_permanent(void)
{
    dl_iterate_phdr(note_permanent, NULL);
}

bool mdbg_is_permanent_constant(uintptr_t address)
{
    for (size_t i = 0; i < permanent.count; i++) {
        if (range_holds(permanent.constants[i], address))
            return true;
    }
    return range_holds(program_constants(), address);
}

static int match_name(struct dl_phdr_info *info, size_t size, void *pattern)
{
    (void)size;
    return info->dlpi_name && mdbg_glob_matches(pattern, mdbg_base_name(info->dlpi_name));
}

bool mdbg_module_loaded(const char *pattern)
{
    return dl_iterate_phdr(match_name, (void *)pattern) != 0;
}
