#include "os/filters.h"

#include <string.h>
#include <sys/syscall.h>

/* Classic BPF's encoding, from <linux/bpf_common.h>. */
enum {
    CLASS_BITS = 0x07,
    CLASS_LOAD = 0,
    CLASS_LOAD_INDEX = 1,
    CLASS_STORE = 2,
    CLASS_STORE_INDEX = 3,
    CLASS_ARITHMETIC = 4,
    CLASS_JUMP = 5,
    CLASS_RETURN = 6,
    CLASS_MOVE = 7
};
enum {
    SOURCE_BITS = 0xe0,
    SOURCE_CONSTANT = 0x00,
    SOURCE_CALL = 0x20,
    SOURCE_SCRATCH = 0x60,
    SOURCE_LENGTH = 0x80
};
enum {
    OPERATION_BITS = 0xf0,
    OPERAND_IS_INDEX = 0x08,
    RETURNS_ACCUMULATOR = 0x10,
    MOVES_FROM_INDEX = 0x80
};
enum {
    ADD = 0x00,
    SUBTRACT = 0x10,
    MULTIPLY = 0x20,
    DIVIDE = 0x30,
    BIT_OR = 0x40,
    BIT_AND = 0x50,
    SHIFT_LEFT = 0x60,
    SHIFT_RIGHT = 0x70,
    NEGATE = 0x80,
    BIT_XOR = 0xa0
};
enum {
    JUMP_IF_EQUAL = 0x10,
    JUMP_IF_GREATER = 0x20,
    JUMP_IF_NOT_LESS = 0x30,
    JUMP_IF_ANY_BIT = 0x40
};

/* From <linux/seccomp.h>. The low half of a verdict is data. */
enum {
    VERDICT_KILL = 0,
    VERDICT_LOG = 0x7ffc0000,
    VERDICT_ALLOW = 0x7fff0000
};

#ifdef __x86_64__
#define ARCHITECTURE 0xc000003eU
#else
#define ARCHITECTURE 0xc00000b7U
#endif

struct call_data {
    uint32_t number;
    uint32_t architecture;
    uint64_t instruction;
    long arguments[CALL_ARGUMENTS];
};

struct machine {
    struct call_data call;
    size_t known_bytes; /* of the call */
    uint32_t accumulator;
    uint32_t index;
    uint32_t scratch[16];
};

static bool load(const struct machine *machine, struct filter_step step, uint32_t *into)
{
    switch (step.code & SOURCE_BITS) {
    case SOURCE_CONSTANT:
        *into = step.constant;
        return true;
    case SOURCE_CALL:
        if (step.constant > machine->known_bytes - sizeof *into)
            return false;
        memcpy(into, (const char *)&machine->call + step.constant, sizeof *into);
        return true;
    case SOURCE_SCRATCH:
        *into = machine->scratch[step.constant % COUNT_OF(machine->scratch)];
        return true;
    case SOURCE_LENGTH:
        *into = sizeof machine->call;
        return true;
    default:
        return false;
    }
}

static bool calculate(unsigned operation, uint32_t *value, uint32_t operand)
{
    uint32_t left = *value;
    const uint32_t results[] = {[ADD >> 4] = left + operand,
                                [SUBTRACT >> 4] = left - operand,
                                [MULTIPLY >> 4] = left * operand,
                                [DIVIDE >> 4] = operand != 0 ? left / operand : 0,
                                [BIT_OR >> 4] = left | operand,
                                [BIT_AND >> 4] = left & operand,
                                [SHIFT_LEFT >> 4] = left << (operand % 32),
                                [SHIFT_RIGHT >> 4] = left >> (operand % 32),
                                [NEGATE >> 4] = -left,
                                [BIT_XOR >> 4] = left ^ operand};
    if (operation > BIT_XOR || (operation == DIVIDE && operand == 0))
        return false;
    *value = results[operation >> 4];
    return true;
}

static uint32_t steps_skipped(struct filter_step step, uint32_t value, uint32_t operand)
{
    switch (step.code & OPERATION_BITS) {
    case JUMP_IF_EQUAL:
        return value == operand ? step.if_true : step.if_false;
    case JUMP_IF_GREATER:
        return value > operand ? step.if_true : step.if_false;
    case JUMP_IF_NOT_LESS:
        return value >= operand ? step.if_true : step.if_false;
    case JUMP_IF_ANY_BIT:
        return value & operand ? step.if_true : step.if_false;
    default:
        return step.constant;
    }
}

static uint32_t verdict_of(struct filter filter, struct machine *machine)
{
    bool valid = true;
    for (size_t at = 0; valid && at < filter.length; at++) {
        struct filter_step step = filter.steps[at];
        uint32_t operand = step.code & OPERAND_IS_INDEX ? machine->index : step.constant;
        uint32_t *scratch = &machine->scratch[step.constant % COUNT_OF(machine->scratch)];
        switch (step.code & CLASS_BITS) {
        case CLASS_LOAD:
            valid = load(machine, step, &machine->accumulator);
            break;
        case CLASS_LOAD_INDEX:
            valid = load(machine, step, &machine->index);
            break;
        case CLASS_STORE:
            *scratch = machine->accumulator;
            break;
        case CLASS_STORE_INDEX:
            *scratch = machine->index;
            break;
        case CLASS_ARITHMETIC:
            valid = calculate(step.code & OPERATION_BITS, &machine->accumulator, operand);
            break;
        case CLASS_JUMP:
            at += steps_skipped(step, machine->accumulator, operand);
            break;
        case CLASS_RETURN:
            return step.code & RETURNS_ACCUMULATOR ? machine->accumulator : step.constant;
        default:
            if (step.code & MOVES_FROM_INDEX)
                machine->accumulator = machine->index;
            else
                machine->index = machine->accumulator;
        }
    }
    return VERDICT_KILL;
}

bool mdbg_filter_allows(struct filter filter, long number, const long *arguments)
{
    struct machine machine = {
        .call = {(uint32_t)number, ARCHITECTURE, (uintptr_t)mdbg_filter_allows, {0}},
        .known_bytes = arguments ? sizeof machine.call : offsetof(struct call_data, arguments)};
    if (arguments)
        memcpy(machine.call.arguments, arguments, sizeof machine.call.arguments);
    uint32_t verdict = verdict_of(filter, &machine) & ~0xffffU;
    return verdict == VERDICT_ALLOW || verdict == VERDICT_LOG;
}

struct filter mdbg_strict_filter(void)
{
    static const struct filter_step steps[] = {{CLASS_LOAD | SOURCE_CALL, 0, 0, 0},
                                               {CLASS_JUMP | JUMP_IF_EQUAL, 4, 0, SYS_read},
                                               {CLASS_JUMP | JUMP_IF_EQUAL, 3, 0, SYS_write},
                                               {CLASS_JUMP | JUMP_IF_EQUAL, 2, 0, SYS_exit},
                                               {CLASS_JUMP | JUMP_IF_EQUAL, 1, 0, SYS_rt_sigreturn},
                                               {CLASS_RETURN, 0, 0, VERDICT_KILL},
                                               {CLASS_RETURN, 0, 0, VERDICT_ALLOW}};
    return (struct filter){COUNT_OF(steps), steps};
}
