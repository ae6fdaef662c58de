/* The way in from the assembly that checks an access. */
#include "access/stub.h"

#include "access/question.h"

#ifdef __x86_64__

HIDDEN void mdbg_ask(void);
HIDDEN void mdbg_ignore(void);
HIDDEN void mdbg_ignore_under_valgrind(void);

void (*const mdbg_ask_entry)(void) = mdbg_ask, (*const mdbg_ignore_entry)(void) = mdbg_ignore;
void (*const mdbg_valgrind_entry)(void) = mdbg_ignore_under_valgrind;

#define QUOTED(text) #text
#define TEXT_OF(macro) QUOTED(macro)

/* clang-format off */
__asm__(".pushsection .text\n"
        FUNCTION("mdbg_ignore")
        "cmp %eax, %eax; ret $152\n"
        END("mdbg_ignore")

        /* After a ret, Memcheck takes the red zone for unset, and a leaf's variables are there.
         * Valgrind lets no thread or signal into a straight run of code, so one slot serves all. */
        ".local mdbg_way_back; .comm mdbg_way_back, 8, 8\n"
        FUNCTION("mdbg_ignore_under_valgrind")
        "cmp %eax, %eax; popq mdbg_way_back(%rip); lea 152(%rsp), %rsp; jmp *mdbg_way_back(%rip)\n"
        END("mdbg_ignore_under_valgrind")

        FUNCTION("mdbg_ask")
        PUSH("%rax") PUSH("%rdi")
        "lea 24(%rsp), %rdi; mov (%rdi), %rax; movzbl (%rax), %eax\n"
        "and $" TEXT_OF(MEMDEBUG_SITE_KIND) ", %eax; cmp $" TEXT_OF(MEMDEBUG_SITE_CROSSING) ", %eax\n"
        "jne 0f; call mdbg_cross; test %al, %al; .cfi_remember_state\n"
        POP("%rdi") POP("%rax")
        "ret $152; .cfi_restore_state\n"
        "0: call mdbg_answer_quickly; test %al, %al\n"
        POP("%rdi") POP("%rax")
        "jz 1f; ret $152\n"

        "1:\n" SAVE_ALL_AND_CALL("mdbg_answer_fully")
        END("mdbg_ask")
        ".popsection\n");
/* clang-format on */

#else

void (*const mdbg_ask_entry)(void) = NULL, (*const mdbg_ignore_entry)(void) = NULL;
void (*const mdbg_valgrind_entry)(void) = NULL;

#endif
