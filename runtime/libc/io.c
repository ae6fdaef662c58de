/* The functions of <memdebug/checked.h> that stand in for input and output calls.
 *
 * Asking for more input than the buffer holds is no error unless that much arrives. So such input
 * lands in a mapping of ours first, and is checked on its way to the program's buffer. */
#include "alloc/allocate.h"
#include "libc/checks.h"
#include "os/memory.h"

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

/* Enough to tell by how much the input overflows, in most cases. */
enum {
    MOST_EXCESS = 16 * MIB
};

struct landing {
    void *buffer; /* where to read to */
    size_t size;  /* how much to ask for */
    void *destination;
    size_t room;
};

static struct landing prepare(size_t room, void *destination, size_t size)
{
    size_t usable = min_size(room, usable_bytes(destination));
    if (UNLIKELY(size > usable)) {
        size_t mapped = usable + min_size(size - usable, MOST_EXCESS);
        uintptr_t buffer = mdbg_map(round_up(mapped, mdbg_page_size()), 1);
        if (buffer != 0)
            return (struct landing){pointer_to(buffer), mapped, destination, room};
    }
    return (struct landing){destination, size, destination, room};
}

static void deliver(const struct call *call, struct landing landing, ptrdiff_t result)
{
    if (LIKELY(landing.buffer == landing.destination))
        return;
    size_t arrived = result < 0 ? 0 : min_size((size_t)result, landing.size);
    uintptr_t start = (uintptr_t)landing.buffer;
    check_write(call, landing.room, landing.destination, arrived);
    memcpy(landing.destination, landing.buffer, arrived);
    mdbg_unmap((struct range){start, start + round_up(landing.size, mdbg_page_size())});
}

ptrdiff_t memdebug_read(const char *file, int line, size_t room, int descriptor, void *to,
                        size_t size)
{
    struct landing landing = prepare(room, to, size);
    ptrdiff_t result = read(descriptor, landing.buffer, landing.size);
    deliver(&OWN_CALL(file, line, "read"), landing, result);
    return result;
}

ptrdiff_t memdebug_pread(const char *file, int line, size_t room, int descriptor, void *to,
                         size_t size, int64_t offset)
{
    struct landing landing = prepare(room, to, size);
    ptrdiff_t result = pread(descriptor, landing.buffer, landing.size, offset);
    deliver(&OWN_CALL(file, line, "pread"), landing, result);
    return result;
}

ptrdiff_t memdebug_recv(const char *file, int line, size_t room, int descriptor, void *to,
                        size_t size, int flags)
{
    /* The result then says nothing about what was stored. */
    if (flags & MSG_TRUNC)
        return recv(descriptor, to, size, flags);
    struct landing landing = prepare(room, to, size);
    ptrdiff_t result = recv(descriptor, landing.buffer, landing.size, flags);
    deliver(&OWN_CALL(file, line, "recv"), landing, result);
    return result;
}

size_t memdebug_fread(const char *file, int line, size_t room, void *to, size_t size, size_t count,
                      void *stream)
{
    check_stream(&OWN_CALL(file, line, "fread"), stream);
    struct landing landing = prepare(room, to, array_size(count, size));
    if (landing.buffer == to)
        return fread(to, size, count, stream);
    size_t bytes = fread(landing.buffer, 1, landing.size, stream);
    deliver(&OWN_CALL(file, line, "fread"), landing, (ptrdiff_t)bytes);
    return bytes / size;
}

char *memdebug_fgets(const char *file, int line, size_t room, char *to, int size, void *stream)
{
    check_stream(&OWN_CALL(file, line, "fgets"), stream);
    struct landing landing = prepare(room, to, size < 0 ? 0 : (size_t)size);
    /* NOLINTBEGIN(clang-analyzer-unix.StdCLibraryFunctions): a bad size is libc's to judge. */
    if (landing.buffer == to)
        return fgets(to, size, stream);
    /* NOLINTEND(clang-analyzer-unix.StdCLibraryFunctions) */
    /* The line may hold zeros, so its terminator is known as the last zero in the buffer. */
    memset(landing.buffer, 1, landing.size);
    char *text = fgets(landing.buffer, (int)landing.size, stream);
    ptrdiff_t stored = text ? (char *)memrchr(text, '\0', landing.size) + 1 - text : 0;
    deliver(&OWN_CALL(file, line, "fgets"), landing, stored);
    return text ? to : NULL;
}

ptrdiff_t memdebug_write(const char *file, int line, int descriptor, const void *from, size_t size)
{
    check_access(&OWN_CALL(file, line, "write"), from, size, ACCESS_READ);
    return write(descriptor, from, size);
}

size_t memdebug_fwrite(const char *file, int line, const void *from, size_t size, size_t count,
                       void *stream)
{
    check_access(&OWN_CALL(file, line, "fwrite"), from, array_size(count, size), ACCESS_READ);
    check_stream(&OWN_CALL(file, line, "fwrite"), stream);
    return fwrite(from, size, count, stream);
}
