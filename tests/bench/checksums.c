/* checksums BLOCKS: allocates that many blocks, keeps the latest 5,000, and has the system's zlib
 * add to a checksum between any two allocator calls, so that unchecked code runs before each. */
#include "bench.h"

#include <string.h>
#include <zlib.h>

enum {
    LIVE_BLOCKS = 5000
};

int main(int argc, char **argv)
{
    static unsigned char *blocks[LIVE_BLOCKS];
    size_t count = number_argument(argc, argv, 1);
    uint64_t random = 1;
    uLong sum = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned char **slot = &blocks[i % LIVE_BLOCKS];
        size_t size = small_size(&random);
        free(*slot);
        sum = adler32(sum, (const Bytef *)"freed", 5);
        *slot = need(malloc(size));
        memset(*slot, (int)size, size);
        sum = adler32(sum, *slot, (uInt)size);
    }
    printf("%lu\n", sum);
    return 0;
}
