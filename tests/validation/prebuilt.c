/* A library that is built without memdebug. */
#include "others.h"

#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <unistd.h>

static char *saved_target;
static volatile int *saved_done;
static int descriptors[2];
static pthread_t thread;

void spoil_interposed(char *target)
{
    *target = 1;
}

void spoil_around(char *before, void *(*callback)(void *), char *after)
{
    *before = 1;
    callback(NULL);
    *after = 1;
}

void spoil_and_jump(char *target, jmp_buf place)
{
    *target = 1;
    longjmp(place, 1);
}

void catch_and_spoil(jmp_buf place, void *(*callback)(void *), char *target)
{
    if (!setjmp(place))
        callback(NULL);
    *target = 1;
}

static void *wait_and_spoil(void *unused)
{
    char byte;
    if (read(descriptors[0], &byte, 1) == 1)
        *saved_target = 1;
    if (write(descriptors[1], "", 1) == 1)
        return read(descriptors[0], &byte, 1) == 1 ? unused : NULL;
    return NULL;
}

void start_spoiling_thread(char *target, int wake, int done)
{
    saved_target = target;
    descriptors[0] = wake;
    descriptors[1] = done;
    pthread_create(&thread, NULL, wait_and_spoil, NULL);
}

void join_spoiling_thread(void)
{
    pthread_join(thread, NULL);
}

static void on_alarm(int number)
{
    *saved_target = 1;
    signal(number, SIG_DFL);
    *saved_done = 1;
}

void spoil_on_alarm(char *target, volatile int *done)
{
    saved_target = target;
    saved_done = done;
    signal(SIGALRM, on_alarm);
}
