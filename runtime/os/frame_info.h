/* Reads .eh_frame: for an instruction, where its caller's registers are saved.
 * libgcc's unwinder would be a second library to depend on, and glibc's backtrace allocates. */
#ifndef MDBG_OS_FRAME_INFO_H
#define MDBG_OS_FRAME_INFO_H

#include "os/cpu.h"

enum rule_kind {
    RULE_UNCHANGED,
    RULE_UNKNOWN,
    RULE_VALUE, /* base + offset */
    RULE_SAVED, /* in memory at base + offset */
};

enum {
    BASE_CFA = REGISTER_COUNT
};

struct rule {
    int32_t offset;
    uint8_t kind;
    uint8_t base; /* a register, or BASE_CFA */
};

struct frame_rules {
    struct rule cfa; /* the caller's stack pointer */
    struct rule registers[REGISTER_COUNT];
};

struct frame_info {
    struct frame_rules rules;
    uintptr_t function;
    unsigned return_register;
    bool signal_frame;
};

bool mdbg_frame_info(const uint8_t *unwind_index, uintptr_t pc, struct frame_info *info);

#endif
