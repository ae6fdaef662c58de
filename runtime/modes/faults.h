/* Making allocations of rewritten code fail, as the fail_ options ask. */
#ifndef MDBG_MODES_FAULTS_H
#define MDBG_MODES_FAULTS_H

/* 1 at the start of a region in which they may fail, and -1 at its end. */
void mdbg_faults_count_region(int opened);

#endif
