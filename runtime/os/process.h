/* Facts about this process, and its forking and ending. */
#ifndef MDBG_OS_PROCESS_H
#define MDBG_OS_PROCESS_H

#include "base/text.h"

int mdbg_process_id(void);
bool mdbg_is_superuser(void); /* at its start */
int mdbg_thread_id(void);
bool mdbg_thread_exists(int id);
unsigned mdbg_processor_count(void);
uint64_t mdbg_milliseconds(void);
void mdbg_sleep_microseconds(long microseconds);

/* One build of the runtime serves glibc and musl, and asks here where they differ. */
bool mdbg_libc_is_glibc(void);
bool mdbg_glibc_is_at_least(unsigned minor_version);

/* False only before libc has initialised itself. */
bool mdbg_environment_ready(void);

/* NULL if the variable is unset or empty, or the program is set-uid. */
const char *mdbg_environment(const char *name);

/* The working directory when this was first called; empty if unknown. */
const char *mdbg_start_directory(void);
const char *mdbg_program_path(void);

/* For start-up, since a server may overwrite its arguments with a title. */
void mdbg_note_command_line(void);

/* Adds a command that starts the process again, quoted for a shell. */
void mdbg_add_command_line(struct text *text);

/* `before` must take the runtime's locks; the other two release them. */
void mdbg_on_fork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void));

bool mdbg_is_forked_child(void);

/* For a destructor to call. Runs `last` after the other destructors where libc allows, else now.
 * If it returns a status other than 0, that replaces an exit status of 0. */
void mdbg_finish_exit_with(int (*last)(void));

/* For `last`: the program's own status, or -1 where libc does not tell. */
int mdbg_exit_status(void);

_Noreturn void mdbg_exit_now(int status);

/* A shell adds this to the number of a fatal signal. So does the runtime, if a sandbox forbids
 * raising it. */
enum {
    STATUS_OF_SIGNALS = 128
};

_Noreturn void mdbg_abort_now(void);

/* Flushes standard output unless another thread is using it. */
void mdbg_flush_standard_output(void);

#endif
