/* Reports in the form that compilers use. Callers hold the report lock and no other. */
#ifndef MDBG_REPORT_AS_TEXT_H
#define MDBG_REPORT_AS_TEXT_H

#include "report/story.h"

void mdbg_print_story(const struct story *story);

/* One note, with its source line. */
void mdbg_print_note(struct location location, const char *message, const struct frames *stack);

#endif
