/* Programs that treat their blocks as pages, or run into the limits of memory. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>

static void *volatile kept;

static size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

static size_t resident_bytes(void)
{
    char figures[128] = {0};
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fgets(figures, sizeof figures, file) && strchr(figures, ' '));
    fclose(file);
    return strtoul(strchr(figures, ' '), NULL, 10) * page_size();
}

SCENARIO(large_blocks_that_are_hardly_used)
{
    size_t size = (size_t)256 << 20;
    char *plain = opaque(malloc(size));
    char *zeroed = kept = calloc(size, 1);
    plain[size / 2] = zeroed[size / 2];
    REQUIRE(resident_bytes() < size / 4);
    free(opaque(plain));
}

/* libc unmaps so large a block, so programs get away with this. */
SCENARIO(free_of_a_stack_with_its_guard_page)
{
    for (size_t mebibytes = 1; mebibytes < 4; mebibytes++) {
        char *stack = opaque(valloc(mebibytes << 20));
        REQUIRE(mprotect(stack, page_size(), PROT_NONE) == 0);
        free(stack);
        churn(50);
    }
}

SCENARIO(pages_given_back_to_the_kernel)
{
    char *buffer = opaque(valloc(4 * page_size()));
    REQUIRE(madvise(buffer, 4 * page_size(), MADV_DONTNEED) == 0);
    churn(50);
    free(buffer);
}

SCENARIO(pages_kept_from_children)
{
    int status;
    kept = valloc(2 * page_size());
    REQUIRE(madvise(kept, 2 * page_size(), MADV_DONTFORK) == 0);
    if (fork() == 0) {
        churn(50);
        exit(0);
    }
    REQUIRE(wait(&status) > 0 && status == 0);
}

SCENARIO(recovery_from_running_out_of_memory)
{
    void **block;
    REQUIRE(setrlimit(RLIMIT_AS, &(struct rlimit){48 << 20, 48 << 20}) == 0);
    while ((block = malloc(100000))) {
        *block = kept;
        kept = block;
    }
    while ((block = kept)) {
        kept = *block;
        free(block);
    }
    kept = malloc(8 << 20);
    REQUIRE(kept);
}
