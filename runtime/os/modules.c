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

static int match_address(struct dl_phdr_info *info, size_t size, void *context)
{
    const struct search *search = context;
    const uint8_t *unwind_index = NULL;
    bool inside = false;
    (void)size;
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &info->dlpi_phdr[i];
        uintptr_t start = info->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD)
            inside |= search->address - start < segment->p_memsz;
        else if (segment->p_type == PT_GNU_EH_FRAME)
            unwind_index = pointer_to(start);
    }
    if (inside)
        *search->module =
            (struct module){path_or_program(info->dlpi_name), info->dlpi_addr, unwind_index};
    return inside;
}

bool mdbg_module_at(uintptr_t address, struct module *module)
{
    struct found_object found;
    if (find_object_without_lock && find_object_without_lock(pointer_to(address), &found) == 0) {
        *module = (struct module){path_or_program(found.map->l_name), found.map->l_addr,
                                  found.unwind_index};
        return true;
    }
    struct search search = {address, module};
    return dl_iterate_phdr(match_address, &search) != 0;
}

bool mdbg_is_in_loader(uintptr_t address)
{
    struct module module;
    return address != 0 && mdbg_module_at(address, &module) &&
           mdbg_glob_matches_path("ld-linux*", module.path);
}

struct range mdbg_program_constants(void)
{
    const Elf64_Phdr *segments = pointer_to(getauxval(AT_PHDR));
    struct range constants = {0, 0};
    uintptr_t bias = 0;
    for (size_t i = 0; i < getauxval(AT_PHNUM); i++) {
        if (segments[i].p_type == PT_PHDR)
            bias = (uintptr_t)segments - segments[i].p_vaddr;
        if (segments[i].p_type == PT_LOAD && !(segments[i].p_flags & PF_W))
            constants.end = bias + segments[i].p_vaddr + segments[i].p_memsz;
    }
    constants.start = min_size((uintptr_t)segments, constants.end);
    return constants;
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
