#include "os/unwind.h"

#include "os/frame_info.h"
#include "os/memory.h"
#include "os/modules.h"

#include <stdlib.h>
#include <sys/auxv.h>

extern void reserved_clone(void) __asm__("__clone") WEAK;

struct walk {
    struct registers registers;
    uintptr_t function; /* of the frame just left, or 0 if it had no unwind table */
    uintptr_t readable_page;
    bool takes_no_lock;
};

static uintptr_t instruction(const struct registers *registers)
{
    return registers->pc - !registers->interrupted;
}

static bool load(struct walk *walk, uintptr_t address, uintptr_t *value)
{
    uintptr_t page = round_down(address, 4096);
    if (address % sizeof *value != 0 || page == 0 ||
        (page != walk->readable_page && !mdbg_readable(page)))
        return false;
    walk->readable_page = page;
    *value = *(const uintptr_t *)pointer_to(address);
    return true;
}

static bool apply(struct walk *walk, struct rule rule, uintptr_t cfa, uintptr_t *value)
{
    if (rule.kind == RULE_UNCHANGED)
        return true;
    uintptr_t base = rule.base == BASE_CFA ? cfa : walk->registers.value[rule.base];
    *value = base + (uintptr_t)(intptr_t)rule.offset;
    return rule.kind == RULE_VALUE || (rule.kind == RULE_SAVED && load(walk, *value, value));
}

static bool step_by_table(struct walk *walk, const struct frame_info *info,
                          struct registers *caller)
{
    uintptr_t cfa = 0;
    if (!apply(walk, info->rules.cfa, 0, &cfa))
        return false;
    for (size_t i = 0; i < REGISTER_COUNT; i++) {
        if (!apply(walk, info->rules.registers[i], cfa, &caller->value[i]))
            caller->value[i] = 0;
    }
    if (!info->signal_frame)
        caller->value[REGISTER_SP] = cfa;
    caller->pc = caller->value[info->return_register];
    caller->interrupted = info->signal_frame;
    return true;
}

/* Without a table, take an interrupted function for a leaf, and follow frame pointers otherwise. */
static bool step_by_convention(struct walk *walk, struct registers *caller)
{
    uintptr_t *sp = &caller->value[REGISTER_SP];
    uintptr_t frame = caller->value[REGISTER_FP];
    struct module module;
    caller->interrupted = false;
    if (walk->registers.interrupted) {
#ifdef __x86_64__
        if (load(walk, *sp, &caller->pc) && mdbg_module_at(caller->pc, &module)) {
            *sp += sizeof *sp;
            return true;
        }
#else
        caller->pc = caller->value[30];
        return true;
#endif
    }
    if (frame - *sp > MIB || !load(walk, frame + sizeof frame, &caller->pc))
        return false;
    *sp = frame + (2 * sizeof frame);
    return load(walk, frame, &caller->value[REGISTER_FP]) && mdbg_module_at(caller->pc, &module);
}

static bool step(struct walk *walk)
{
    struct registers caller = walk->registers;
    struct module module;
    struct frame_info info;
    uintptr_t pc = instruction(&walk->registers);
    bool described =
        (walk->takes_no_lock ? mdbg_module_at_without_lock : mdbg_module_at)(pc, &module) &&
        mdbg_frame_info(module.unwind_index, pc, &info);
    walk->function = 0;
    if (!described && walk->takes_no_lock)
        return false;
    if (!(described ? step_by_table(walk, &info, &caller) : step_by_convention(walk, &caller)))
        return false;
    caller.pc &= ((uintptr_t)1 << 48) - 1; /* AArch64 signs return addresses in the high bits */
    bool moved = caller.pc != walk->registers.pc ||
                 caller.value[REGISTER_SP] != walk->registers.value[REGISTER_SP];
    walk->function = described ? info.function : 0;
    walk->registers = caller;
    return moved && caller.pc != 0;
}

static void collect(struct walk *walk, size_t most, struct backtrace *trace)
{
    trace->count = 0;
    do {
        trace->addresses[trace->count++] = instruction(&walk->registers);
    } while (trace->count < min_size(most, MOST_FRAMES) && step(walk));
}

void mdbg_backtrace_from(struct registers registers, size_t most, struct backtrace *trace)
{
    struct walk walk = {.registers = registers};
    collect(&walk, most, trace);
}

enum {
    MOST_RUNTIME_FRAMES = 24
};

void mdbg_backtrace_of_call(const void *return_address, size_t most, struct backtrace *trace)
{
    struct walk walk = {0};
    capture_registers(&walk.registers);
    walk.readable_page = round_down(walk.registers.value[REGISTER_SP], 4096);
    for (int skipped = 0; skipped < MOST_RUNTIME_FRAMES && step(&walk); skipped++) {
        if (walk.registers.pc == (uintptr_t)return_address) {
            collect(&walk, most, trace);
            return;
        }
    }
    trace->count = 1;
    trace->addresses[0] = (uintptr_t)return_address - 1;
}

uint32_t mdbg_frame_holding(uintptr_t address)
{
    struct walk walk = {0};
    capture_registers(&walk.registers);
    for (uintptr_t low = walk.registers.value[REGISTER_SP]; low <= address && step(&walk);) {
        uintptr_t high = walk.registers.value[REGISTER_SP];
        if (high > address)
            return (uint32_t)((walk.registers.pc * 31) + (walk.function * 7) + high) | 1;
        if (high <= low && walk.function == 0)
            break;
        low = high;
    }
    return 0;
}

bool mdbg_find_live_frame(uintptr_t address, struct live_frame *frame)
{
    enum {
        MOST_STEPS = 1 << 20 /* a damaged stack may lead round in a circle */
    };
    struct walk walk = {0};
    capture_registers(&walk.registers);
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        uintptr_t low = walk.registers.value[REGISTER_SP];
        frame->pointer = walk.registers.value[REGISTER_FP];
        if (!step(&walk))
            break;
        frame->function = walk.function;
        frame->end = walk.registers.value[REGISTER_SP];
        /* The step out of a signal handler may go from one stack to another. */
        if (low <= address && address < frame->end && !walk.registers.interrupted)
            return frame->function != 0;
    }
    return false;
}

uintptr_t mdbg_function_at(uintptr_t pc)
{
    struct module module;
    struct frame_info info;
    bool known = mdbg_module_at(pc, &module) && mdbg_frame_info(module.unwind_index, pc, &info);
    return known ? info.function : 0;
}

/* Where libc's code lies. Its `clone` is where a thread starts. */
static bool find_libc(struct module *module)
{
    return reserved_clone && mdbg_module_at_without_lock((uintptr_t)reserved_clone, module) &&
           module->unwind_index;
}

bool mdbg_can_unwind_stopped_threads(void)
{
    struct module libc;
    return find_libc(&libc);
}

bool mdbg_frames_lead_to_start(struct registers registers)
{
    enum {
        ENTRY_CODE_BYTES = 128
    };
    struct walk walk = {.registers = registers, .takes_no_lock = true};
    struct module libc;
    struct module module;
    uintptr_t outermost = instruction(&registers);
    /* Only a function that has called no other can be without a frame. */
    for (uintptr_t low = registers.value[REGISTER_SP] - 1; step(&walk);) {
        if (walk.registers.value[REGISTER_SP] <= low)
            return false;
        low = walk.registers.value[REGISTER_SP];
        outermost = instruction(&walk.registers);
        if (outermost - getauxval(AT_ENTRY) < ENTRY_CODE_BYTES)
            return true;
    }
    return walk.function != 0 && walk.registers.pc == 0 && find_libc(&libc) &&
           mdbg_module_at_without_lock(outermost, &module) && module.bias == libc.bias;
}

bool mdbg_unwind_to_exit_call(struct registers *registers)
{
    struct walk walk = {.registers = *registers};
    for (int skipped = 0; skipped < MOST_RUNTIME_FRAMES && step(&walk) && walk.function;
         skipped++) {
        if (walk.function == (uintptr_t)exit) {
            *registers = walk.registers;
            return true;
        }
    }
    return false;
}
