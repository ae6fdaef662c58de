/* A stack that grows one push too late. It needs no rewriting: the macros carry file and line. */
#include <memdebug/ckalloc.h>
#include <stdio.h>

struct stack {
    int *items;
    size_t count;
    size_t capacity;
};

static void push(struct stack *stack, int item)
{
    if (stack->count > stack->capacity) { /* The bug: this should be >=. */
        stack->capacity *= 2;
        stack->items = ckrealloc(stack->items, stack->capacity * sizeof item);
    }
    stack->items[stack->count++] = item;
}

int main(void)
{
    struct stack stack = {ckalloc(4 * sizeof(int)), 0, 4};
    memdebug_memory("info");
    for (int i = 1; i <= 6; i++)
        push(&stack, i * i);
    printf("top: %d\n", stack.items[stack.count - 1]);
    ckfree(stack.items);
    return 0;
}
