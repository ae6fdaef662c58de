/* Writes a header. Bug: a reserved member goes out unset. */
#include <unistd.h>

struct header {
    int magic;
    int reserved;
};

int main(void)
{
    struct header header; /* origin */
    header.magic = 0x0a2e2e2e;
#ifdef FIXED
    header.reserved = 0;
#endif
    return write(STDOUT_FILENO, &header, sizeof header) < 0; /* bug */
}
