#include "os/frame_steps.h"

#include "os/frame_info.h"
#include "os/modules.h"

#include <link.h>

enum {
    NEAR_START_BYTES = 160
};

_Alignas(64) struct cached_step mdbg_steps[2048];

/* Listed beforehand, since a walk that took the loader's lock could deadlock the program. */
static struct {
    struct lasting_code {
        struct range range;
        const uint8_t *unwind_index;
    } all[256];
    size_t count;
} lasting;

static int note_code(struct dl_phdr_info *info, size_t size, void *unused)
{
    struct lasting_code code = {{0, 0}, NULL};
    (void)size;
    (void)unused;
    for (const Elf64_Phdr *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
         part++) {
        struct range range = range_from(info->dlpi_addr + part->p_vaddr, part->p_memsz);
        if (part->p_type == PT_GNU_EH_FRAME)
            code.unwind_index = pointer_to(range.start);
        else if (part->p_type == PT_LOAD && (part->p_flags & PF_X))
            code.range =
                (struct range){code.range.end != 0 ? code.range.start : range.start, range.end};
    }
    if (mdbg_is_permanent_constant(code.range.start))
        lasting.all[lasting.count++] = code;
    return lasting.count == COUNT_OF(lasting.all);
}

void mdbg_frame_steps_start(void)
{
    dl_iterate_phdr(note_code, NULL);
}

/* Gives the key for the cache, or 0 if the address is in no module that can be found. */
NOINLINE static uint64_t find_code(uintptr_t pc, const uint8_t **unwind_index)
{
    struct module module;
    for (size_t i = 0; i < lasting.count; i++) {
        *unwind_index = lasting.all[i].unwind_index;
        if (range_holds(lasting.all[i].range, pc))
            return pc;
    }
    if (!mdbg_module_at_without_lock(pc, &module))
        return 0;
    /* Another library may later be loaded in this one's place. */
    *unwind_index = module.unwind_index;
    return ~pc ^ ((uintptr_t)*unwind_index << 16);
}

static bool is_in_frame(struct rule rule, struct rule cfa)
{
    return rule.kind == RULE_SAVED && rule.base == BASE_CFA && rule.offset < 0 &&
           (int64_t)rule.offset + cfa.offset >= 0 && rule.offset % 8 == 0;
}

static union step condensed(const struct frame_info *info)
{
    const struct rule cfa = info->rules.cfa;
    const struct rule ra = info->rules.registers[info->return_register];
    const struct rule fp = info->rules.registers[REGISTER_FP];
    if (ra.kind == RULE_UNKNOWN)
        return (union step){.flags = STEP_OUTERMOST};
    int64_t fp_words = is_in_frame(fp, cfa) ? ((int64_t)fp.offset - ra.offset) / 8 : 0;
    bool ordinary = !info->signal_frame && cfa.kind == RULE_VALUE &&
                    (cfa.base == REGISTER_SP || cfa.base == REGISTER_FP) && is_in_frame(ra, cfa) &&
                    ra.offset / 8 >= INT16_MIN &&
                    (is_in_frame(fp, cfa) || fp.kind == RULE_UNCHANGED) && fp_words >= INT8_MIN &&
                    fp_words <= INT8_MAX;
    if (!ordinary)
        return (union step){.word = 0};
    return (union step){.frame_bytes = (uint32_t)cfa.offset,
                        .return_words = (int16_t)(ra.offset / 8),
                        .fp_words = (int8_t)fp_words,
                        .flags = STEP_POSSIBLE | (cfa.base == REGISTER_FP ? STEP_FROM_FP : 0)};
}

NOINLINE static union step learn(uintptr_t pc, uint64_t key, const uint8_t *unwind_index)
{
    struct frame_info info;
    union step step = {.frame_bytes = 16,
                       .return_words = -1,
                       .fp_words = -1,
                       .flags = STEP_POSSIBLE | STEP_FROM_FP | STEP_GUESSED};
    if (mdbg_frame_info(unwind_index, pc, &info)) {
        step = condensed(&info);
        step.flags |= key == pc && pc - info.function < NEAR_START_BYTES ? STEP_NEAR_START : 0;
    }
    step.flags |= STEP_IN_CODE;
    atomic_store_explicit(&step_entry(pc)->step, step.word, memory_order_relaxed);
    atomic_store_explicit(&step_entry(pc)->check, key ^ step.word, memory_order_relaxed);
    return step;
}

union step mdbg_find_step(uintptr_t pc, bool (*has_room)(void))
{
    const uint8_t *unwind_index = NULL;
    union step step;
    uint64_t key = find_code(pc, &unwind_index);
    if (key != 0 && find_cached_step(pc, key, &step))
        return step;
    return key != 0 && has_room() ? learn(pc, key, unwind_index) : (union step){.word = 0};
}
