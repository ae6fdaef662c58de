/* Does what each argument says, in a child of its own, and prints how the child ended. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Neither helper is a wrapper, so findings are placed inside them. */
static char *latest;

static char *duplicate(const char *text)
{
    latest = strdup(text); /* duplicated */
    char *copy = latest;
    latest = NULL;
    return copy;
}

static void lose_name(void)
{
    duplicate("name")[0] = 0;
}

static void lose_title(void)
{
    duplicate("title")[0] = 0;
}

static void descend(long depth) /* NOLINT(misc-no-recursion) */
{
    if (depth > 0)
        descend(depth - 1);
    else
        lose_name();
}

static void overrun(char *block)
{
    block[strlen(block) + 1] = 0; /* overrun */
    free(block);                  /* found */
}

static void overrun_name(void)
{
    overrun(duplicate("name"));
}

static void overrun_title(void)
{
    overrun(duplicate("title"));
}

static void discard(char *block)
{
    latest = block;
    free(latest); /* freed again */
}

static void free_name_twice(void)
{
    char *block = duplicate("name");
    free(block);
    discard(block);
}

static void free_title_twice(void)
{
    char *block = duplicate("title");
    free(block);
    discard(block);
}

static void crash(void)
{
    char *volatile nowhere = NULL;
    *nowhere = 0; /* NOLINT(clang-analyzer-core.NullDereference) */
}

static void become_nobody(void)
{
    if (setgid(65534) != 0 || setuid(65534) != 0)
        exit(7);
}

static void lose_as_nobody(void)
{
    become_nobody();
    lose_name();
}

static void fork_as_nobody(void)
{
    become_nobody();
    if (fork() == 0)
        lose_name();
    else
        wait(NULL);
}

static void execute_as_nobody(void)
{
    become_nobody();
    execl("./program", "program", "lose_name", (char *)NULL);
    exit(8);
}

static void lose_in_jail(void)
{
    if (chroot("jail") != 0 || chdir("/") != 0)
        exit(7);
    lose_name();
}

#define ACTION(name) {#name, name}

static const struct {
    const char *name;
    void (*act)(void);
} actions[] = {ACTION(lose_name),         ACTION(lose_title),      ACTION(overrun_name),
               ACTION(overrun_title),     ACTION(free_name_twice), ACTION(free_title_twice),
               ACTION(lose_as_nobody),    ACTION(fork_as_nobody),  ACTION(crash),
               ACTION(execute_as_nobody), ACTION(lose_in_jail)};

static void act(const char *name)
{
    long depth = strtol(name, NULL, 10);
    if (depth > 0)
        descend(depth);
    for (size_t i = 0; i < sizeof actions / sizeof *actions; i++)
        if (strcmp(name, actions[i].name) == 0)
            actions[i].act();
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        int status = 0;
        if (fork() == 0) {
            act(argv[i]);
            return 0;
        }
        wait(&status);
        puts(status == 0 ? "passed" : "failed");
        fflush(stdout);
    }
    return 0;
}
