/* The pieces of a way in from a check's x86-64 assembly, which has saved nothing:
 *
 *   rsp ->  return address | the three words of a question | the caller's 128-byte red zone
 */
#ifndef MDBG_ACCESS_STUB_H
#define MDBG_ACCESS_STUB_H

#define FUNCTION(name)                                                                             \
    ".globl " name "; .hidden " name "; .type " name ", @function; .p2align 4\n" name ":\n"        \
    ".cfi_startproc; .cfi_def_cfa_offset 160; .cfi_offset %rip, -160; endbr64\n"
#define END(name) ".cfi_endproc; .size " name ", . - " name "\n"
#define PUSH(name) "push " name "; .cfi_adjust_cfa_offset 8\n"
#define POP(name) "pop " name "; .cfi_adjust_cfa_offset -8\n"
/* All that compilers use: x87, SSE, AVX, AVX-512 and APX. They take under 4 KiB. */
#define STATE_TO_SAVE "mov $0x800e7, %eax; xor %edx, %edx; cmpb $1, mdbg_register_saving(%rip)\n"

/* Calls a function with the question and the caller, keeps every register, and returns. */
/* clang-format off */
#define SAVE_ALL_AND_CALL(function) \
    PUSH("%rbp") \
    ".cfi_offset %rbp, -168; mov %rsp, %rbp; .cfi_def_cfa_register %rbp\n" \
    "push %rax; push %rcx; push %rdx; push %rsi; push %rdi; push %r8; push %r9; push %r10\n" \
    "push %r11\n" \
    /* The call may lie outside any function. Unwinders are told where the jump after it goes. */ \
    "mov 8(%rbp), %rsi\n" \
    "cmpb $0xe9, (%rsi); jne 2f; movslq 1(%rsi), %rax; lea 5(%rsi,%rax), %rsi; jmp 3f\n" \
    "2: cmpb $0xeb, (%rsi); jne 3f; movsbq 1(%rsi), %rax; lea 2(%rsi,%rax), %rsi\n" \
    "3: push %rsi; .cfi_offset %rip, -248\n" \
    "sub $2752, %rsp; and $-64, %rsp\n" \
    "lea 512(%rsp), %rdi; mov $8, %ecx; xor %eax, %eax; rep stosq\n" \
    STATE_TO_SAVE "je 4f; xsave64 (%rsp); jmp 5f; 4: fxsave64 (%rsp)\n" \
    "5: lea 16(%rbp), %rdi; call " function "\n" \
    STATE_TO_SAVE "je 6f; xrstor64 (%rsp); jmp 7f; 6: fxrstor64 (%rsp)\n" \
    "7: lea -72(%rbp), %rsp; .cfi_offset %rip, -160\n" \
    "pop %r11; pop %r10; pop %r9; pop %r8; pop %rdi; pop %rsi; pop %rdx; pop %rcx; pop %rax\n" \
    "pop %rbp; .cfi_def_cfa %rsp, 160; .cfi_restore %rbp; ret $152\n"
/* clang-format on */

#endif
