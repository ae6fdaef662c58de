#include "os/probes.h"

#include "os/cpu.h"
#include "os/memory.h"
#include "os/modules.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>

#ifdef __x86_64__

unsigned char mdbg_register_saving;

/* These allow for the padding that an assembler may add. */
enum {
    LONGEST_INSTRUCTION = 16,
    LONGEST_TEST = 48,
    FILL = 0xdd,
    GUARD = 0xfd
};

enum condition {
    IF_ABOVE_OR_EQUAL = 3,
    IF_ZERO = 4,
    IF_NOT_ZERO = 5,
    ALWAYS = 16
};

enum opcode {
    OR_AL = 0x0c,
    ESCAPE = 0x0f,
    LONG_NOP = 0x1f, /* escaped */
    XOR_AL = 0x34,
    COMPARE_AL = 0x3c,
    WITH_IMMEDIATE = 0x80, /* orb, xorb, cmpb and others */
    TEST_BYTE = 0x84,
    NOP = 0x90,
    LOAD_BYTE = 0xb6 /* escaped */
};

static const unsigned char skip_red_zone[] = {0x48, 0x8d, 0x64, 0x24, 0x80};

struct jump {
    unsigned condition;
    uintptr_t end, target; /* the end is 0 if there is no jump */
};

static const unsigned char *code_at(uintptr_t address)
{
    return pointer_to(address);
}

/* The bytes must be readable up to `limit`. */
static struct jump jump_at(uintptr_t address, uintptr_t limit)
{
    const unsigned char *code = code_at(address);
    int32_t distance;
    if (address + 2 <= limit && ((code[0] & 0xf0) == 0x70 || code[0] == 0xeb))
        return (struct jump){code[0] == 0xeb ? ALWAYS : code[0] & 15, address + 2,
                             address + 2 + (uintptr_t)(int8_t)code[1]};
    /* NOLINTNEXTLINE(clang-analyzer-core.FixedAddressDereference) */
    bool is_bypass = address + 6 <= limit && code[0] == 0x40 && code[1] == 0xe9;
    if (!is_bypass && (address + 6 > limit || code[0] != 0x0f || (code[1] & 0xf0) != 0x80))
        return (struct jump){0};
    memcpy(&distance, code + 2, sizeof distance);
    return (struct jump){is_bypass ? ALWAYS : code[1] & 15, address + 6,
                         address + 6 + (uintptr_t)(intptr_t)distance};
}

/* Where the bytes from an address on stop being readable, if that is before the wanted end. */
static uintptr_t readable_end(uintptr_t address, size_t wanted)
{
    if (!mdbg_readable(address))
        return address;
    return mdbg_readable(address + wanted - 1) ? address + wanted
                                               : round_up(address + 1, SMALLEST_PAGE);
}

static bool leads_to_question(uintptr_t address)
{
    size_t length = readable_end(address, LONGEST_TEST + LONGEST_INSTRUCTION) - address;
    return memmem(code_at(address), length, skip_red_zone, sizeof skip_red_zone) != NULL;
}

struct instruction {
    uintptr_t end; /* 0 unless a test, or an assembler's padding of one, has such an instruction */
    bool peeks, names_fill;
};

static bool is_prefix(unsigned char byte)
{
    return (byte & 0xf0) == 0x40 || (byte & 0xe7) == 0x26 || (byte & 0xfc) == 0x64;
}

static size_t operand_length(const unsigned char *operand)
{
    unsigned mode = operand[0] >> 6;
    bool has_index = mode != 3 && (operand[0] & 7) == 4;
    bool has_long_offset = mode == 2 || (mode == 0 && (operand[has_index] & 7) == 5);
    return 1 + has_index + (has_long_offset ? 4 : mode == 1);
}

static struct instruction instruction_at(uintptr_t address, uintptr_t limit)
{
    while (address < limit && is_prefix(*code_at(address)))
        address++;
    /* The rest of the check follows, so this asks for no byte too many. */
    if (address + 4 > limit)
        return (struct instruction){0};
    const unsigned char *code = code_at(address);
    bool has_immediate =
        code[0] == OR_AL || code[0] == XOR_AL || code[0] == COMPARE_AL || code[0] == WITH_IMMEDIATE;
    bool is_escaped = code[0] == ESCAPE && (code[1] == LOAD_BYTE || code[1] == LONG_NOP);
    bool has_operand = is_escaped || code[0] == WITH_IMMEDIATE || code[0] == TEST_BYTE;
    if (!has_immediate && !has_operand && code[0] != NOP)
        return (struct instruction){0};
    const unsigned char *operand = code + 1 + is_escaped;
    uintptr_t end =
        (uintptr_t)operand + (has_operand ? operand_length(operand) : 0) + has_immediate;
    if (end > limit)
        return (struct instruction){0};
    bool compares = code[0] == WITH_IMMEDIATE && (code[1] & 0x38) == 0x38;
    return (struct instruction){.end = end,
                                .peeks = compares || (is_escaped && code[1] == LOAD_BYTE),
                                .names_fill = has_immediate && (*code_at(end - 1) | 0x20) == GUARD};
}

/* It goes by whole instructions, since a byte of an operand can look like a jump. */
static uintptr_t rare_part_of_peek(uintptr_t address)
{
    uintptr_t limit = readable_end(address, LONGEST_TEST + LONGEST_INSTRUCTION);
    if (!instruction_at(address, limit).peeks)
        return 0;
    bool names_fill = false;
    while (address != 0 && jump_at(address, limit).end == 0) {
        struct instruction instruction = instruction_at(address, limit);
        names_fill |= instruction.names_fill;
        address = instruction.end;
    }
    if (address == 0 || !names_fill)
        return 0;
    struct jump jump = jump_at(address, limit);
    uintptr_t next = jump.condition == IF_NOT_ZERO ? jump.end : jump.target;
    bool fits = jump.condition == ALWAYS ||
                (jump.condition >= IF_ABOVE_OR_EQUAL && jump.condition <= IF_NOT_ZERO);
    return fits && leads_to_question(next) ? next : 0;
}

bool mdbg_step_over_peek(void *context)
{
    greg_t *instruction = &((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
    uintptr_t next = rare_part_of_peek((uintptr_t)*instruction);
    if (next != 0)
        *instruction = (greg_t)next;
    return next != 0;
}

/* The short test's jump and the rare part's jump back point at each other, which no other code
 * would do by chance. */
static void bypass_test_before(uintptr_t question, struct range code)
{
    for (uintptr_t at = question - 2; at >= code.start && at + LONGEST_TEST > question; at--) {
        struct jump back = jump_at(at, question);
        if (back.condition != IF_NOT_ZERO || back.target > at || back.target < code.start + 6)
            continue;
        for (size_t length = 2; length <= 6; length += 4) {
            unsigned char *bytes = pointer_to(back.target - length);
            struct jump there = jump_at(back.target - length, back.target);
            if (there.end != back.target || there.target > at || there.target + LONGEST_TEST < at ||
                (there.condition != IF_ABOVE_OR_EQUAL && there.condition != IF_ZERO) ||
                !memchr(code_at(there.target), FILL, at - there.target))
                continue;
            /* One store, and the instruction keeps its length, since other threads may be in it. */
            if (length == 2)
                *bytes = 0xeb;
            else
                memcpy(bytes, &(uint16_t){0xe940}, 2);
            return;
        }
    }
}

static bool bypass_tests_in(struct range code)
{
    uintptr_t start = round_down(code.start, mdbg_page_size());
    if (SYSCALL(SYS_mprotect, start, code.end - start, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
        return false;
    for (const unsigned char *found = code_at(code.start);
         (found = memmem(found, code.end - (uintptr_t)found, skip_red_zone, sizeof skip_red_zone));
         found++)
        bypass_test_before((uintptr_t)found, code);
    SYSCALL(SYS_mprotect, start, code.end - start, PROT_READ | PROT_EXEC);
    return true;
}

/* Gives 1 for success, -1 for failure and 0 for another module. */
static int visit_module(struct dl_phdr_info *module, size_t size, void *address)
{
    const Elf64_Phdr *end = module->dlpi_phdr + module->dlpi_phnum;
    int result = mdbg_module_holds(module, (uintptr_t)address);
    (void)size;
    for (const Elf64_Phdr *segment = module->dlpi_phdr; result > 0 && segment < end; segment++)
        if (segment->p_type == PT_LOAD && segment->p_flags == (PF_R | PF_X) &&
            !bypass_tests_in(range_from(module->dlpi_addr + segment->p_vaddr, segment->p_memsz)))
            result = -1;
    return result;
}

bool mdbg_bypass_short_tests(uintptr_t address)
{
    return dl_iterate_phdr(visit_module, pointer_to(address)) > 0;
}

#else

bool mdbg_step_over_peek(void *context)
{
    const uint32_t mark = 0x52801bbf;
    mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
    const uint32_t *code = pointer_to(machine->pc);
    if (machine->pc % 4 != 0 || !mdbg_readable(machine->pc) || !mdbg_readable(machine->pc + 4) ||
        code[1] != mark || code[0] % 32 == 31)
        return false;
    machine->regs[code[0] % 32] = 0xdd;
    machine->pc += 4;
    return true;
}

bool mdbg_bypass_short_tests(uintptr_t address)
{
    (void)address;
    return true;
}

#endif
