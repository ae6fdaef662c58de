/* What the runtime must know of the machine code that checks an access on x86-64. Optimised, it is:
 *
 *          cmpb $0xdd, LAST;  jae rare          or an exact test, that starts with movzbl
 *   next:  cmpb $0xfd, FIRST;  je ask           for some writes
 *          ...
 *   rare:  movzbl LAST, %r;  xorb $0xdd, %r;  testb %r, MASK;  jnz next
 *   ask:   leaq LAST, %r;  leaq -128(%rsp), %rsp;  ...;  call *ASK;  jmp back
 *
 * Otherwise it starts at `rare`. On AArch64 the check is C, but for `ldrb; movz wzr, 0xdd`. */
#ifndef MDBG_OS_PROBES_H
#define MDBG_OS_PROBES_H

#include "base/compiler.h"

/* For a handler: if the instruction that faulted is such a look at a byte, has the check go on as
 * if it had seen a fill. */
bool mdbg_step_over_peek(void *context);

/* Makes every check in the module around an address go to `rare`, so that the mask alone decides.
 * False if the code cannot be changed. */
bool mdbg_bypass_short_tests(uintptr_t address);

#ifdef __x86_64__

#include <cpuid.h>

#define KEEPS_ALL_REGISTERS __attribute__((no_caller_saved_registers))

enum {
    SAVING_UNKNOWN,
    SAVING_WITH_FXSAVE,
    SAVING_WITH_XSAVE
};

extern HIDDEN unsigned char mdbg_register_saving;

/* Asking the processor is slow in a virtual machine, so it waits until the answer is needed. */
ALWAYS_INLINE void learn_how_to_save_registers(void)
{
    unsigned words[4];
    if (mdbg_register_saving != SAVING_UNKNOWN)
        return;
    __cpuid(1, words[0], words[1], words[2], words[3]);
    mdbg_register_saving = words[2] & bit_OSXSAVE ? SAVING_WITH_XSAVE : SAVING_WITH_FXSAVE;
}

#else

#define KEEPS_ALL_REGISTERS

ALWAYS_INLINE void learn_how_to_save_registers(void)
{
}

#endif
#endif
