/* Reports in the form that compilers use. Callers hold the report lock and no other. */
#ifndef MDBG_REPORT_AS_TEXT_H
#define MDBG_REPORT_AS_TEXT_H

#include "report/explanation.h"

void mdbg_print_explanation(const struct explanation *explanation);

void mdbg_print_help(const char *words, const char *command);

/* One note, with its source line. */
void mdbg_print_note(struct location location, const char *message, const struct frames *stack);

#endif
