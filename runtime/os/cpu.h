/* What differs between x86-64 and AArch64. */
#ifndef MDBG_OS_CPU_H
#define MDBG_OS_CPU_H

#include "base/compiler.h"

#if defined(__x86_64__) && defined(__LP64__)
enum {
    REGISTER_RESULT = 0,
    REGISTER_FP = 6,
    REGISTER_SP = 7,
    REGISTER_COUNT = 17
};
enum {
    WATCHPOINTS_TRAP_AFTER_THE_WRITE = 1
};
#elif defined(__aarch64__) && defined(__LP64__)
enum {
    REGISTER_RESULT = 0,
    REGISTER_FP = 29,
    REGISTER_SP = 31,
    REGISTER_COUNT = 32
};
enum {
    WATCHPOINTS_TRAP_AFTER_THE_WRITE = 0
};
#else
#error "The memdebug runtime supports 64-bit x86 and Arm Linux only."
#endif

/* One frame's general registers, by DWARF number. */
struct registers {
    uintptr_t value[REGISTER_COUNT];
    uintptr_t pc;
    bool interrupted; /* pc is an instruction to run, not a return address */
};

/* Saves the callee-saved registers of the function it is written in. */
ALWAYS_INLINE void capture_registers(struct registers *registers)
{
    *registers = (struct registers){0};
#ifdef __x86_64__
    __asm__ volatile("mov %%rbx, 24(%1); mov %%rbp, 48(%1); mov %%rsp, 56(%1)\n"
                     "mov %%r12, 96(%1); mov %%r13, 104(%1); mov %%r14, 112(%1)\n"
                     "mov %%r15, 120(%1); lea 0(%%rip), %0"
                     : "=&a"(registers->pc)
                     : "D"(registers->value)
                     : "memory");
#else
    __asm__ volatile("stp x19, x20, [%1, 152]; stp x21, x22, [%1, 168]; stp x23, x24, [%1, 184]\n"
                     "stp x25, x26, [%1, 200]; stp x27, x28, [%1, 216]; stp x29, x30, [%1, 232]\n"
                     "mov %0, sp; str %0, [%1, 248]; adr %0, .+4"
                     : "=&r"(registers->pc)
                     : "r"(registers->value)
                     : "memory");
#endif
}

static inline void pause_while_spinning(void)
{
#ifdef __x86_64__
    __builtin_ia32_pause();
#else
    __asm__ volatile("yield");
#endif
}

/* Returns a negative errno value on failure. Going to the kernel directly leaves errno alone, is no
 * cancellation point, and cannot reach a function that the program happens to call `read`. */
ALWAYS_INLINE long system_call(long number, long a, long b, long c, long d, long e, long f)
{
#ifdef __x86_64__
    register long r10 __asm__("r10") = d;
    register long r8 __asm__("r8") = e;
    register long r9 __asm__("r9") = f;
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
    return number;
#else
    register long x8 __asm__("x8") = number;
    register long x0 __asm__("x0") = a;
    register long x1 __asm__("x1") = b;
    register long x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d;
    register long x4 __asm__("x4") = e;
    register long x5 __asm__("x5") = f;
    __asm__ volatile("svc 0"
                     : "+r"(x0)
                     : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                     : "memory");
    return x0;
#endif
}

/* The same, but a call that seccomp would not allow fails with EPERM: see sandbox.h. */
long mdbg_system_call(long number, long a, long b, long c, long d, long e, long f);

#define SYSCALL(...) SYSCALL_PADDED(mdbg_system_call, __VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define RAW_SYSCALL(...) SYSCALL_PADDED(system_call, __VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define SYSCALL_PADDED(function, number, a, b, c, d, e, f, ...)                                    \
    function(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

/* Reads the context that a signal handler was given. */
void mdbg_registers_of_context(const void *context, struct registers *registers);

enum access_kind {
    ACCESS_UNKNOWN,
    ACCESS_READ,
    ACCESS_WRITE
};

/* How the instruction that raised SIGSEGV touched memory. */
enum access_kind mdbg_access_of_context(const void *context);

/* Installs a handler for a signal that libc keeps to itself, and returns the old action. */
struct kernel_action {
    void *handler;
    unsigned long flags;
    void (*restorer)(void);
    uint64_t mask;
};
struct kernel_action mdbg_handle_reserved_signal(int signal, void (*handler)(int, void *, void *));

#endif
