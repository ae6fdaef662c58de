/* The values that the program has left with the kernel, as epoll's and timers' user data. */
#ifndef MDBG_OS_KERNEL_POINTERS_H
#define MDBG_OS_KERNEL_POINTERS_H

#include "base/compiler.h"

void mdbg_each_kernel_pointer(void (*visit)(uintptr_t value));

#endif
