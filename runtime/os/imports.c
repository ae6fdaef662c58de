#include "os/imports.h"

#include "os/cpu.h"
#include "os/memory.h"
#include "os/modules.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#ifdef __x86_64__
enum {
    CALL_SLOT = R_X86_64_JUMP_SLOT
};
#else
enum {
    CALL_SLOT = R_AARCH64_JUMP_SLOT
};
#endif

struct request {
    const char *name;
    struct definition original;
    void *replacement; /* NULL to search only */
    const void *except;
    size_t modules_seen;
    bool failed;
};

static uintptr_t dynamic_value(const struct dl_phdr_info *module, int64_t tag)
{
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        if (module->dlpi_phdr[i].p_type != PT_DYNAMIC)
            continue;
        const Elf64_Dyn *entry = pointer_to(module->dlpi_addr + module->dlpi_phdr[i].p_vaddr);
        for (; entry->d_tag != DT_NULL; entry++) {
            if (entry->d_tag == tag)
                return entry->d_un.d_val;
        }
    }
    return 0;
}

static void *dynamic_table(const struct dl_phdr_info *module, int64_t tag)
{
    /* glibc relocates these entries in place; musl and the vDSO do not. */
    uintptr_t value = dynamic_value(module, tag);
    return pointer_to(value != 0 && value < module->dlpi_addr ? value + module->dlpi_addr : value);
}

static bool is_named(const struct dl_phdr_info *module, const Elf64_Sym *symbol, const char *name)
{
    return strcmp((const char *)dynamic_table(module, DT_STRTAB) + symbol->st_name, name) == 0;
}

/* The indexes of the symbols that could have this name. */
static struct range candidates(const struct dl_phdr_info *module, const char *name)
{
    const uint32_t *table = dynamic_table(module, DT_GNU_HASH);
    if (!table) {
        table = dynamic_table(module, DT_HASH);
        return (struct range){0, table ? table[1] : 0};
    }
    uint32_t hash = 5381;
    for (; *name != '\0'; name++)
        hash = (hash * 33) + (unsigned char)*name;
    const uint32_t *buckets = table + 4 + (2 * (size_t)table[2]);
    const uint32_t *chains = buckets + table[0];
    uint32_t first = buckets[hash % table[0]];
    if (first == 0)
        return (struct range){0, 0};
    uint32_t last = first;
    while (!(chains[last - table[1]] & 1))
        last++;
    return (struct range){first, (uintptr_t)last + 1};
}

static int protection_at(const struct dl_phdr_info *module, uintptr_t address)
{
    int protection = PROT_READ;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module->dlpi_phdr[i];
        uintptr_t start = module->dlpi_addr + segment->p_vaddr;
        uintptr_t end = start + segment->p_memsz;
        if (segment->p_type == PT_GNU_RELRO && address >= start &&
            address < round_down(end, mdbg_page_size()))
            return PROT_READ;
        if (segment->p_type == PT_LOAD && address >= start && address < end)
            protection |= (segment->p_flags & PF_W ? PROT_WRITE : 0) |
                          (segment->p_flags & PF_X ? PROT_EXEC : 0);
    }
    return protection;
}

static bool patch(const struct dl_phdr_info *module, uintptr_t *word, uintptr_t value)
{
    size_t page_size = mdbg_page_size();
    uintptr_t page = round_down((uintptr_t)word, page_size);
    int protection = protection_at(module, (uintptr_t)word);
    if (SYSCALL(SYS_mprotect, page, page_size, protection | PROT_WRITE) != 0)
        return false;
    *word = value;
    SYSCALL(SYS_mprotect, page, page_size, protection);
    return true;
}

static int visit_definition(struct dl_phdr_info *module, size_t size, void *context)
{
    struct request *request = context;
    Elf64_Sym *symbols = dynamic_table(module, DT_SYMTAB);
    struct range indexes = candidates(module, request->name);
    bool in_program = request->modules_seen++ == 0;
    (void)size;
    for (size_t i = indexes.start; i < indexes.end; i++) {
        Elf64_Sym *symbol = &symbols[i];
        if (symbol->st_shndx == SHN_UNDEF || !is_named(module, symbol, request->name))
            continue;
        uintptr_t bias = module->dlpi_addr;
        if (pointer_to(bias + symbol->st_value) == request->except)
            return 0;
        request->original = (struct definition){pointer_to(bias + symbol->st_value), in_program};
        /* Every later lookup reads this entry: lazy binding, dlopen and dlsym. */
        if (request->replacement)
            request->failed |=
                !patch(module, &symbol->st_value, (uintptr_t)request->replacement - bias);
        return 1;
    }
    return 0;
}

static void patch_slots(const struct dl_phdr_info *module, int64_t table_tag, int64_t size_tag,
                        struct request *request)
{
    const Elf64_Rela *relocations = dynamic_table(module, table_tag);
    const Elf64_Sym *symbols = dynamic_table(module, DT_SYMTAB);
    const char *names = dynamic_table(module, DT_STRTAB);
    size_t count = relocations ? dynamic_value(module, size_tag) / sizeof *relocations : 0;
    for (size_t i = 0; i < count; i++) {
        size_t index = ELF64_R_SYM(relocations[i].r_info);
        if (index == 0 || strcmp(names + symbols[index].st_name, request->name) != 0)
            continue;
        uintptr_t *slot = pointer_to(module->dlpi_addr + relocations[i].r_offset);
        if (ELF64_R_TYPE(relocations[i].r_info) == CALL_SLOT ||
            *slot == (uintptr_t)request->original.function)
            request->failed |= !patch(module, slot, (uintptr_t)request->replacement);
    }
}

static int visit_imports(struct dl_phdr_info *module, size_t size, void *request)
{
    (void)size;
    patch_slots(module, DT_JMPREL, DT_PLTRELSZ, request);
    patch_slots(module, DT_RELA, DT_RELASZ, request);
    return 0;
}

struct definition mdbg_find_definition(const char *name, const void *except)
{
    struct request request = {.name = name, .except = except};
    dl_iterate_phdr(visit_definition, &request);
    return request.original;
}

static int visit_after_runtime(struct dl_phdr_info *module, size_t size, void *context)
{
    struct request *request = context;
    if (request->modules_seen > 0)
        return visit_definition(module, size, request);
    request->modules_seen = mdbg_module_holds(module, (uintptr_t)visit_after_runtime);
    return 0;
}

void *mdbg_find_next_definition(const char *name)
{
    struct request request = {.name = name};
    dl_iterate_phdr(visit_after_runtime, &request);
    return request.original.function;
}

static int visit_program_imports(struct dl_phdr_info *program, size_t size, void *name)
{
    const Elf64_Sym *symbols = dynamic_table(program, DT_SYMTAB);
    /* GNU's table leaves out most undefined symbols, and those come first. */
    const uint32_t *table = dynamic_table(program, DT_GNU_HASH);
    size_t end = max_size(table ? table[1] : 0, candidates(program, name).end);
    (void)size;
    for (size_t i = 1; i < end; i++) {
        if (ELF64_ST_BIND(symbols[i].st_info) == STB_GLOBAL && is_named(program, &symbols[i], name))
            return 1;
    }
    return -1;
}

static int visit_imports_of(struct dl_phdr_info *module, size_t size, void *context)
{
    const struct request *request = context;
    return mdbg_module_holds(module, (uintptr_t)request->except)
               ? visit_program_imports(module, size, (void *)request->name)
               : 0;
}

bool mdbg_module_imports(uintptr_t address, const char *name)
{
    struct request request = {.name = name, .except = pointer_to(address)};
    return dl_iterate_phdr(visit_imports_of, &request) > 0;
}

bool mdbg_is_imported(const char *name)
{
    return dl_iterate_phdr(visit_program_imports, (void *)name) > 0;
}

void mdbg_replace_definition(const char *name, void *replacement)
{
    dl_iterate_phdr(
        visit_definition,
        &(struct request){.name = name, .replacement = replacement, .except = replacement});
}

bool mdbg_redirect_function(const char *name, void *replacement)
{
    struct request request = {.name = name, .replacement = replacement, .except = replacement};
    dl_iterate_phdr(visit_definition, &request);
    dl_iterate_phdr(visit_imports, &request);
    return !request.failed;
}
