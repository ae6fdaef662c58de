/* What damage.c calls in code that is built in other ways. */
#ifndef OTHERS_H
#define OTHERS_H

#include <setjmp.h>

#ifdef __cplusplus
extern "C" {
#endif

/* spoil.c, under one name for each way of building it. */
void spoil_prebuilt(char *target);
void spoil_at_calls_level(char *target);
void spoil_excluded(char *target);
void spoil_in_cxx(char *target);
void spoil_interposed(char *target);
void write_in_other_file(char *target);
void write_in_own_library(char *target);

/* released.c */
void spoil_from_last_release(char *target);

/* prebuilt.c */
void spoil_around(char *before, void *(*callback)(void *), char *after);
void spoil_and_jump(char *target, jmp_buf place);
void catch_and_spoil(jmp_buf place, void *(*callback)(void *), char *target);
void start_spoiling_thread(char *target, int wake, int done);
void join_spoiling_thread(void);
void spoil_on_alarm(char *target, volatile int *done);

#ifdef __cplusplus
}
#endif

#endif
