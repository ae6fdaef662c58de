/* Listing the blocks added since a checkpoint, on a call or on a signal. */
#ifndef MDBG_API_CHECKPOINTS_H
#define MDBG_API_CHECKPOINTS_H

#include "base/text.h"

bool mdbg_checkpoints_configure(struct text *problem);

/* Does what a signal asked for while its thread was busy. */
void mdbg_checkpoint_for_signal(void);

#endif
