/* The loaded files whose reads and writes are checked. */
#ifndef MDBG_ACCESS_UNITS_H
#define MDBG_ACCESS_UNITS_H

#include "base/compiler.h"

/* For when a pool starts to close bytes, which hold no fill. Every access must then ask. */
void mdbg_units_update(void);

/* The program tests how damage is found, so it may do some on purpose. */
void mdbg_expect_deliberate_damage(void);
bool mdbg_damage_may_be_deliberate(void);

#endif
