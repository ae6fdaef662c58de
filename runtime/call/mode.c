#include "call/mode.h"

unsigned mdbg_bit_of_mode(const struct mode *mode)
{
    unsigned bit = SLOW_FIRST_MODE;
    for (const struct mode *const *listed = mdbg_modes; *listed != mode; listed++)
        bit *= 2;
    return bit;
}

bool mdbg_switch_mode(const struct mode *mode, bool on)
{
    unsigned bit = mdbg_bit_of_mode(mode);
    return bit &
           (on ? atomic_fetch_or(&mdbg_slow_path, bit) : atomic_fetch_and(&mdbg_slow_path, ~bit));
}

bool mdbg_always_move(bool own, uint64_t number)
{
    (void)own;
    (void)number;
    return true;
}
