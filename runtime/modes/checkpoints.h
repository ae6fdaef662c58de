/* Listing the blocks added since a checkpoint, on a call or on a signal. */
#ifndef MDBG_MODES_CHECKPOINTS_H
#define MDBG_MODES_CHECKPOINTS_H

#include "base/compiler.h"

void mdbg_set_checkpoint(void);

/* Also sets a new one. Returns how many blocks it listed. */
size_t mdbg_report_since_checkpoint(uint32_t site);

#endif
