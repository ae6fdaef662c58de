/* Formats a number for its caller. Bug: the buffer is a local array, read after the return. */
#include <stdio.h>

static const char *text;

static void format(int number)
{
#ifdef FIXED
    static
#endif
        char digits[8];
    snprintf(digits, sizeof digits, "%d", number);
    text = digits; /* NOLINT(clang-analyzer-core.StackAddressEscape) */
}

int main(void)
{
    format(7);
    printf("%d\n", text[0]); /* bug */
    return 0;
}
