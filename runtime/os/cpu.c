#include "os/cpu.h"

#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <ucontext.h>

#ifdef __x86_64__

void mdbg_registers_of_context(const void *context, struct registers *registers)
{
    static const int slots[] = {REG_RAX, REG_RDX, REG_RCX, REG_RBX, REG_RSI, REG_RDI,
                                REG_RBP, REG_RSP, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                REG_R12, REG_R13, REG_R14, REG_R15, REG_RIP};
    const mcontext_t *machine = &((const ucontext_t *)context)->uc_mcontext;
    for (size_t i = 0; i < COUNT_OF(slots); i++)
        registers->value[i] = (uintptr_t)machine->gregs[slots[i]];
    registers->pc = (uintptr_t)machine->gregs[REG_RIP];
    registers->interrupted = true;
}

enum access_kind mdbg_access_of_context(const void *context)
{
    enum {
        PAGE_FAULT = 14,
        FAULT_WAS_WRITE = 2
    };
    const mcontext_t *machine = &((const ucontext_t *)context)->uc_mcontext;
    if (machine->gregs[REG_TRAPNO] != PAGE_FAULT)
        return ACCESS_UNKNOWN;
    return machine->gregs[REG_ERR] & FAULT_WAS_WRITE ? ACCESS_WRITE : ACCESS_READ;
}

/* On x86-64 the kernel leaves rt_sigreturn to the program. */
__attribute__((naked)) static void return_from_signal(void)
{
    __asm__("mov $15, %eax; syscall");
}

static const struct kernel_action returning = {.flags = 0x04000000, .restorer = return_from_signal};

#else

void mdbg_registers_of_context(const void *context, struct registers *registers)
{
    const mcontext_t *machine = &((const ucontext_t *)context)->uc_mcontext;
    memcpy(registers->value, machine->regs, sizeof machine->regs);
    registers->value[REGISTER_SP] = machine->sp;
    registers->pc = machine->pc;
    registers->interrupted = true;
}

enum access_kind mdbg_access_of_context(const void *context)
{
    enum {
        SYNDROME_RECORD = 0x45535201,
        FAULT_WAS_WRITE = 1 << 6
    };
    const char *at = (const char *)((const ucontext_t *)context)->uc_mcontext.__reserved;
    struct {
        uint32_t magic;
        uint32_t size;
        uint64_t syndrome;
    } record;
    do {
        memcpy(&record, at, sizeof record);
        if (record.magic == SYNDROME_RECORD)
            return record.syndrome & FAULT_WAS_WRITE ? ACCESS_WRITE : ACCESS_READ;
        at += record.size;
    } while (record.size != 0);
    return ACCESS_UNKNOWN;
}

static const struct kernel_action returning = {0};

#endif

struct kernel_action mdbg_handle_reserved_signal(int signal, void (*handler)(int, void *, void *))
{
    struct kernel_action action = returning;
    struct kernel_action previous = {0};
    action.handler = (void *)handler;
    action.flags |= SA_SIGINFO | SA_RESTART;
    action.mask = UINT64_MAX;
    SYSCALL(SYS_rt_sigaction, signal, &action, &previous, sizeof action.mask);
    return previous;
}
