/* What the runtime has to say about itself. */
#ifndef MDBG_REPORT_NOTICES_H
#define MDBG_REPORT_NOTICES_H

#include "base/compiler.h"

/* Logs one line. It is recorded too, for a runner that has turned the log off. */
void mdbg_notice(const char *format, ...) PRINTF_LIKE(1);

#endif
