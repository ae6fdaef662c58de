/* Overruns by ways that page tracking sees late or never. With a parameter of 1, the program then
 * writes to the same page itself. */
#include "../scenario.h"

#include <linux/io_uring.h>
#include <memdebug/memdebug.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>

enum {
    SIZE = 9000,
    UNSUPPORTED = 77
};

static char *block;

static void validate(int times, int line)
{
    while (times-- > 0)
        memdebug_validate_all(__FILE__, line);
}

static void let_the_page_cool(void)
{
    validate(1000, __LINE__); /* last read */
    validate(1, __LINE__);    /* just before */
}

static void go_on_until_it_is_found(void)
{
    validate(1, __LINE__); /* just after */
    if (parameter == 1)
        POKE(block, SIZE - 1, 1);
    validate(1000000, __LINE__);
}

SCENARIO(instruction)
{
    block = malloc(SIZE);
    let_the_page_cool();
    POKE(block, SIZE, 1);
    go_on_until_it_is_found();
}

static void *map_ring(int ring, size_t bytes, off_t which)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, ring, which);
    REQUIRE(memory != MAP_FAILED);
    return memory;
}

SCENARIO(registered_buffer)
{
    struct io_uring_params layout = {0};
    int ends[2];
    block = malloc(SIZE);
    struct iovec too_long = {block, SIZE + 1};
    int ring = (int)syscall(SYS_io_uring_setup, 1, &layout);
    if (ring < 0 || syscall(SYS_io_uring_register, ring, IORING_REGISTER_BUFFERS, &too_long, 1) < 0)
        exit(UNSUPPORTED);
    REQUIRE(pipe(ends) == 0 && write(ends[1], "x", 1) == 1);
    unsigned *queue = map_ring(ring, layout.sq_off.array + sizeof *queue, IORING_OFF_SQ_RING);
    struct io_uring_sqe *request = map_ring(ring, sizeof *request, IORING_OFF_SQES);
    *request = (struct io_uring_sqe){
        .opcode = IORING_OP_READ_FIXED, .fd = ends[0], .addr = (uintptr_t)block + SIZE, .len = 1};
    queue[layout.sq_off.tail / sizeof *queue] = 1;
    let_the_page_cool();
    REQUIRE(syscall(SYS_io_uring_enter, ring, 1, 1, IORING_ENTER_GETEVENTS, NULL, 0) == 1);
    go_on_until_it_is_found();
}

SCENARIO(other_process)
{
    int orders[2];
    int status;
    char byte = 'x';
    block = malloc(SIZE);
    REQUIRE(pipe(orders) == 0);
    if (fork() == 0) {
        REQUIRE(read(orders[0], &byte, 1) == 1);
        _exit(syscall(SYS_process_vm_writev, getppid(), &(struct iovec){&byte, 1}, 1L,
                      &(struct iovec){block + SIZE, 1}, 1L, 0L) != 1);
    }
    let_the_page_cool();
    REQUIRE(write(orders[1], &byte, 1) == 1 && wait(&status) > 0);
    if (status != 0)
        exit(UNSUPPORTED);
    go_on_until_it_is_found();
}
