/* Each argument is a line for the memory command, or else one step of work. */
#include "scenario.h"

#include <errno.h>
#include <memdebug/ckalloc.h>
#include <unistd.h>

static char *blocks[16];
static int count;

static void work(const char *step)
{
    size_t size = strtoul(step + 1, NULL, 10);
    char text[8];
    switch (step[0]) {
    case '+':
        blocks[count++] = ckalloc(size); /* allocated */
        break;
    case '*':
        blocks[count - 1] = ckrealloc(blocks[count - 1], size); /* resized */
        break;
    case '-':
        ckfree(blocks[--count]); /* freed */
        break;
    case '!':
        flip(blocks[count - 1], (int)size);
        break;
    case '?':
        printf("%lx %02x\n", (unsigned long)blocks[count - 1], (unsigned char)*blocks[count - 1]);
        break;
    case '/':
        REQUIRE(chdir(step + 1) == 0);
        break;
    case '>':
        errno = 0;
        printf("%d ", Tcl_DumpActiveMemory(step[1] ? step + 1 : NULL));
        printf("%d\n", errno);
        break;
    default:
        printf("%d ", memdebug_memory_command("info", NULL, text, sizeof text));
        printf("%s\n", text);
    }
}

int main(int argc, char **argv)
{
    int status = 0;
    for (int i = 1; i < argc; i++) {
        if (argv[i][0] != '\0' && strchr("+*-!?/>=", argv[i][0]))
            work(argv[i]);
        else
            status |= memdebug_memory(argv[i]);
    }
    return status; /* finished */
}
