#include "os/frame_info.h"

#include <stdatomic.h>
#include <string.h>

/* DWARF's call frame instructions. The first three carry an operand in their low six bits. */
enum {
    ADVANCE = 0x40,
    OFFSET = 0x80,
    RESTORE = 0xc0,
    NOP = 0x00,
    ADVANCE_1 = 0x02,
    ADVANCE_2 = 0x03,
    ADVANCE_4 = 0x04,
    OFFSET_EXTENDED = 0x05,
    RESTORE_EXTENDED = 0x06,
    UNDEFINED = 0x07,
    SAME_VALUE = 0x08,
    IN_REGISTER = 0x09,
    REMEMBER_STATE = 0x0a,
    RESTORE_STATE = 0x0b,
    DEF_CFA = 0x0c,
    DEF_CFA_REGISTER = 0x0d,
    DEF_CFA_OFFSET = 0x0e,
    DEF_CFA_EXPRESSION = 0x0f,
    EXPRESSION = 0x10,
    OFFSET_EXTENDED_SIGNED = 0x11,
    TOGGLE_SIGNED_RETURN = 0x2d,
    ARGUMENTS_SIZE = 0x2e
};

struct machine {
    const uint8_t *at;
    struct frame_rules now;
    struct frame_rules initial;
    struct frame_rules remembered[3];
    size_t remembered_count;
    uintptr_t location;
    uint64_t code_factor;
    int64_t data_factor;
};

static uint64_t read_fixed(const uint8_t **at, size_t bytes)
{
    uint64_t value = 0;
    memcpy(&value, *at, bytes);
    *at += bytes;
    return value;
}

static uint64_t read_unsigned(const uint8_t **at)
{
    uint64_t value = 0;
    unsigned shift = 0;
    do {
        value |= (uint64_t)(**at & 0x7f) << (shift & 63);
        shift += 7;
    } while (*(*at)++ & 0x80);
    return value;
}

static int64_t read_signed(const uint8_t **at)
{
    const uint8_t *start = *at;
    uint64_t value = read_unsigned(at);
    size_t bits = 7 * (size_t)(*at - start);
    return (int64_t)(bits < 64 && ((*at)[-1] & 0x40) ? value | UINT64_MAX << bits : value);
}

static size_t encoded_size(uint8_t encoding)
{
    static const uint8_t sizes[8] = {8, 0, 2, 4, 8};
    return sizes[encoding & 7];
}

static struct rule rule(enum rule_kind kind, uint64_t base, int64_t offset)
{
    return (struct rule){(int32_t)offset, base <= BASE_CFA ? kind : RULE_UNKNOWN,
                         (uint8_t)min_size(base, BASE_CFA)};
}

static void set_rule(struct machine *machine, uint64_t number, struct rule new_rule)
{
    if (number < REGISTER_COUNT)
        machine->now.registers[number] = new_rule;
}

/* Understands "register + offset" with an optional load, which is what compilers write for
 * realigned stacks and libc for signal frames. */
static struct rule read_expression(const uint8_t **at, enum rule_kind plain_kind)
{
    enum {
        LOAD = 0x06,
        REGISTER_0_PLUS = 0x70
    };
    uint64_t length = read_unsigned(at);
    const uint8_t *expression = *at;
    *at += length;
    uint64_t base = (uint64_t)*expression++ - REGISTER_0_PLUS;
    if (base >= REGISTER_COUNT)
        return rule(RULE_UNKNOWN, 0, 0);
    int64_t offset = read_signed(&expression);
    if (expression == *at)
        return rule(plain_kind, base, offset);
    bool loads = plain_kind == RULE_VALUE && expression + 1 == *at && *expression == LOAD;
    return rule(loads ? RULE_SAVED : RULE_UNKNOWN, base, offset);
}

static void change_register(struct machine *machine, unsigned code, uint64_t number)
{
    struct rule changed = rule(code == SAME_VALUE ? RULE_UNCHANGED : RULE_UNKNOWN, 0, 0);
    if (code == OFFSET_EXTENDED)
        changed =
            rule(RULE_SAVED, BASE_CFA, (int64_t)read_unsigned(&machine->at) * machine->data_factor);
    else if (code == OFFSET_EXTENDED_SIGNED)
        changed = rule(RULE_SAVED, BASE_CFA, read_signed(&machine->at) * machine->data_factor);
    else if (code == IN_REGISTER)
        changed = rule(RULE_VALUE, read_unsigned(&machine->at), 0);
    else if (code == EXPRESSION)
        changed = read_expression(&machine->at, RULE_SAVED);
    else if (code == RESTORE_EXTENDED && number < REGISTER_COUNT)
        changed = machine->initial.registers[number];
    set_rule(machine, number, changed);
}

static bool execute_extended(struct machine *machine, unsigned code)
{
    struct rule *cfa = &machine->now.cfa;
    switch (code) {
    case ADVANCE_1:
    case ADVANCE_2:
    case ADVANCE_4:
        machine->location +=
            machine->code_factor * read_fixed(&machine->at, 1U << (code - ADVANCE_1));
        return true;
    case OFFSET_EXTENDED:
    case OFFSET_EXTENDED_SIGNED:
    case RESTORE_EXTENDED:
    case UNDEFINED:
    case SAME_VALUE:
    case IN_REGISTER:
    case EXPRESSION:
        change_register(machine, code, read_unsigned(&machine->at));
        return true;
    case REMEMBER_STATE:
        if (machine->remembered_count == COUNT_OF(machine->remembered))
            return false;
        machine->remembered[machine->remembered_count++] = machine->now;
        return true;
    case RESTORE_STATE:
        if (machine->remembered_count == 0)
            return false;
        machine->now = machine->remembered[--machine->remembered_count];
        return true;
    case DEF_CFA:
    case DEF_CFA_REGISTER:
        *cfa = rule(RULE_VALUE, read_unsigned(&machine->at), cfa->offset);
        if (code == DEF_CFA)
            cfa->offset = (int32_t)read_unsigned(&machine->at);
        return true;
    case DEF_CFA_OFFSET:
        cfa->offset = (int32_t)read_unsigned(&machine->at);
        return true;
    case DEF_CFA_EXPRESSION:
        *cfa = read_expression(&machine->at, RULE_VALUE);
        return true;
    case ARGUMENTS_SIZE:
        read_unsigned(&machine->at);
        return true;
    default:
        return code == NOP || code == TOGGLE_SIGNED_RETURN;
    }
}

static bool execute(struct machine *machine, const uint8_t *end, uintptr_t pc)
{
    while (machine->at < end && machine->location <= pc) {
        unsigned code = *machine->at++;
        unsigned operand = code & 0x3f;
        if (code >= RESTORE)
            change_register(machine, RESTORE_EXTENDED, operand);
        else if (code >= OFFSET)
            change_register(machine, OFFSET_EXTENDED, operand);
        else if (code >= ADVANCE)
            machine->location += machine->code_factor * operand;
        else if (!execute_extended(machine, code))
            return false;
    }
    return true;
}

/* Runs the entry that several functions share. Returns the size of an address in theirs, or 0. */
static size_t run_common_entry(struct machine *machine, const uint8_t *entry,
                               struct frame_info *info)
{
    uint64_t length = read_fixed(&entry, 4);
    const uint8_t *end = entry + length;
    const char *augmentation = (const char *)entry + 5;
    if (augmentation[0] != 'z')
        return 0;
    entry += 5 + strlen(augmentation) + 1;
    machine->code_factor = read_unsigned(&entry);
    machine->data_factor = read_signed(&entry);
    info->return_register = (unsigned)read_unsigned(&entry);
    length = read_unsigned(&entry);
    machine->at = entry + length;
    size_t address_size = 8;
    for (const char *letter = augmentation + 1; *letter != '\0'; letter++) {
        if (*letter == 'R')
            address_size = encoded_size(*entry++);
        else if (*letter == 'P')
            entry += 1 + encoded_size(*entry);
        else if (*letter == 'L')
            entry++;
        info->signal_frame |= *letter == 'S';
    }
    if (info->return_register >= REGISTER_COUNT || !execute(machine, end, UINTPTR_MAX))
        return 0;
    machine->initial = machine->now;
    return address_size;
}

static const uint8_t *find_entry(const uint8_t *index, uintptr_t pc, uintptr_t *function)
{
    /* Version 1 with 32-bit fields, which is what every linker writes. */
    static const uint8_t expected[] = {1, 0x1b, 0x03, 0x3b};
    if (!index || memcmp(index, expected, sizeof expected) != 0)
        return NULL;
    const struct {
        int32_t function;
        int32_t entry;
    } *table = (const void *)(index + 12);
    const uint8_t *count = index + 8;
    size_t low = 0;
    for (size_t high = read_fixed(&count, 4); low < high;) {
        size_t middle = (low + high) / 2;
        if ((uintptr_t)index + (uintptr_t)(intptr_t)table[middle].function <= pc)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0)
        return NULL;
    *function = (uintptr_t)index + (uintptr_t)(intptr_t)table[low - 1].function;
    return index + table[low - 1].entry;
}

static bool describe(struct machine *machine, const uint8_t *unwind_index, uintptr_t pc,
                     struct frame_info *info)
{
    const uint8_t *entry = find_entry(unwind_index, pc, &info->function);
    if (!entry)
        return false;
    uint64_t length = read_fixed(&entry, 4);
    const uint8_t *end = entry + length;
    uint64_t back_to_common = read_fixed(&entry, 4);

    machine->now = machine->initial = (struct frame_rules){0};
    machine->remembered_count = 0;
    machine->location = info->function;
    info->signal_frame = false;
    size_t address_size = run_common_entry(machine, entry - 4 - back_to_common, info);
    entry += address_size;
    if (address_size == 0 || pc - info->function >= read_fixed(&entry, address_size))
        return false;
    length = read_unsigned(&entry);
    machine->at = entry + length;
    bool understood = execute(machine, end, pc);
    info->rules = machine->now;
    return understood;
}

NOINLINE static bool describe_on_stack(const uint8_t *unwind_index, uintptr_t pc,
                                       struct frame_info *info)
{
    struct machine machine;
    return describe(&machine, unwind_index, pc, info);
}

bool mdbg_frame_info(const uint8_t *unwind_index, uintptr_t pc, struct frame_info *info)
{
    /* The caller may be on a coroutine's tiny stack, which has no room for a machine. */
    static struct machine shared;
    static atomic_flag in_use = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&in_use))
        return describe_on_stack(unwind_index, pc, info);
    bool described = describe(&shared, unwind_index, pc, info);
    atomic_flag_clear(&in_use);
    return described;
}
