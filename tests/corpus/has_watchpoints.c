/* Exits with 0 if a process may set a hardware watchpoint on itself, and it fires. */
#include <linux/hw_breakpoint.h>
#include <linux/perf_event.h>
#include <signal.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

static void fired(int number)
{
    (void)number;
    _exit(0);
}

int main(void)
{
    static volatile char watched;
    struct perf_event_attr event = {.type = PERF_TYPE_BREAKPOINT,
                                    .size = sizeof event,
                                    .sample_period = 1,
                                    .exclude_kernel = 1,
                                    .exclude_hv = 1,
                                    .remove_on_exec = 1,
                                    .sigtrap = 1,
                                    .bp_type = HW_BREAKPOINT_W,
                                    .bp_addr = (uintptr_t)&watched,
                                    .bp_len = 1};
    signal(SIGTRAP, fired);
    if (syscall(SYS_perf_event_open, &event, 0, -1, -1, 0) >= 0)
        watched = 1;
    return 1;
}
