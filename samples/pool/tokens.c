/* A bump allocator that tells memdebug about its chunks. Its caller forgets a terminator. */
#include <memdebug/pool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ARENA_BYTES = 4096,
    RED_ZONE = 8
};

struct arena {
    size_t used;
    char bytes[ARENA_BYTES];
};

static void arena_start(struct arena *arena)
{
    arena->used = RED_ZONE;
    memdebug_pool_create(arena, RED_ZONE, 0);
}

/* Passing on the caller's file and line charges each chunk to the line that asked for it. */
#define ARENA_TAKE(arena, size) arena_take(__FILE__, __LINE__, arena, size)

static char *arena_take(const char *file, int line, struct arena *arena, size_t size)
{
    if (size + RED_ZONE > ARENA_BYTES - arena->used)
        abort();
    char *chunk = arena->bytes + arena->used;
    arena->used += size + RED_ZONE;
    memdebug_pool_alloc_at(file, line, arena, chunk, size);
    return chunk;
}

static char *next_token(struct arena *arena, const char *text)
{
    size_t length = 0;
    while (text[length] != ' ' && text[length] != '\0')
        length++;
    char *token = ARENA_TAKE(arena, length);
    for (size_t i = 0; i < length; i++)
        token[i] = text[i];
    token[length] = '\0';
    return token;
}

int main(void)
{
    static struct arena arena;
    arena_start(&arena);
    printf("the command is %s\n", next_token(&arena, "GET /index.html"));
    memdebug_pool_destroy(&arena);
    return 0;
}
