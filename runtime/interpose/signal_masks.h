/* Blocking signals, less those that a mode needs. */
#ifndef MDBG_INTERPOSE_SIGNAL_MASKS_H
#define MDBG_INTERPOSE_SIGNAL_MASKS_H

/* As mdbg_keep_unblocked, and also while the handlers run that the program installs from now on. */
void mdbg_keep_unblocked_in_handlers(int number);

#endif
