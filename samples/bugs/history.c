/* Remembers the lengths of the last eight messages. Bug: the ring wraps one slot too late.
 *
 * The ring lives until the end, so by default that is where the damage is found. With
 * MEM_VALIDATE=1 it is found at the first allocator call after the faulty write. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SLOTS = 8
};

struct history {
    size_t *lengths;
    size_t next;
};

static void remember(struct history *history, const char *message)
{
    if (history->next > SLOTS)
        history->next = 0;
    history->lengths[history->next++] = strlen(message);
}

int main(void)
{
    struct history history = {calloc(SLOTS, sizeof(size_t)), 0};
    if (!history.lengths)
        return 1;
    for (int number = 0; number < 100; number++) {
        char *message = malloc(32);
        if (!message)
            return 1;
        snprintf(message, 32, "message %d", number);
        remember(&history, message);
        free(message);
    }
    printf("the last message had %zu bytes\n", history.lengths[history.next - 1]);
    free(history.lengths);
    return 0;
}
