/* The checks of <memdebug/checked.h> for vectors, messages, and calls whose result says how much
 * they stored. Offering more room than there is does no harm unless it is used. */
#include "alloc/allocate.h"
#include "call/errors.h"
#include "check/guards.h"
#include "libc/checks.h"

#include <errno.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/uio.h>

enum {
    MOST_VECTORS = 1024 /* Linux refuses more */
};

void mdbg_check_untold_write(const struct call *call, const void *to, size_t most)
{
    struct slot slot;
    struct call located = *call;
    if (most > usable_bytes(to) && slot_at((uintptr_t)to, &slot) && !mdbg_block_intact(slot) &&
        mdbg_call_locate(&located))
        mdbg_raise_damage_at(&located, (uintptr_t)to);
}

static void check_excess(const struct call *call, const void *to, size_t offered, ptrdiff_t stored)
{
    /* The kernel fails where the program would crash: at a fence, or in a sealed block. */
    if (stored < 0 && errno == EFAULT)
        mdbg_raise_access(*call, (struct access){.address = (uintptr_t)to,
                                                 .length = usable_bytes(to) + 1,
                                                 .kind = ACCESS_WRITE,
                                                 .at_least = true});
    else if (stored > 0)
        check_access(call, to, min_size((size_t)stored, offered), ACCESS_WRITE);
    mdbg_check_untold_write(call, to, offered);
}

ALWAYS_INLINE void check_stored(const struct call *call, const void *to, size_t offered,
                                ptrdiff_t stored)
{
    if (UNLIKELY(offered > usable_bytes(to)))
        check_excess(&SPELLED_OUT(*call), to, offered, stored);
}

void memdebug_libc_stored(AT_CALL, void *to, size_t offered, ptrdiff_t stored)
{
    check_stored(THE_CALL, to, offered, stored);
}

void memdebug_libc_stored_string(AT_CALL, int width, void *to, size_t offered, int succeeded)
{
    size_t size = width_of(width);
    size_t bytes = array_size(offered, size);
    if (bytes > usable_bytes(to))
        check_stored(THE_CALL, to, bytes,
                     succeeded ? (ptrdiff_t)((length_within(to, offered, size) + 1) * size) : -1);
}

size_t memdebug_libc_length(AT_CALL, void *length)
{
    return is_readable(THE_CALL, length, sizeof(socklen_t)) ? *(socklen_t *)length : 0;
}

void memdebug_libc_stored_length(AT_CALL, void *to, size_t offered, const void *length,
                                 ptrdiff_t result)
{
    if (offered > 0)
        check_stored(THE_CALL, to, offered,
                     result < 0 ? result : (ptrdiff_t)*(const socklen_t *)length);
}

void memdebug_libc_descriptors(AT_CALL, void *set, int count)
{
    /* Linux copies whole words, and may stop sooner: programs pass their limit of descriptors. */
    if (count > 0)
        check_access(THE_CALL, set, round_up(min_size((size_t)count, FD_SETSIZE), NFDBITS) / 8,
                     ACCESS_WRITE);
}

static void check_vector(const struct call *call, const struct iovec *parts, size_t count,
                         bool is_sent)
{
    if (count > MOST_VECTORS || !is_readable(call, parts, count * sizeof *parts) || !is_sent)
        return;
    for (size_t i = 0; i < count; i++)
        check_access(call, parts[i].iov_base, parts[i].iov_len, ACCESS_READ);
}

static void check_stored_vector(const struct call *call, const struct iovec *parts, size_t count,
                                ptrdiff_t stored)
{
    if (count > MOST_VECTORS || !may_follow(parts) || (stored < 0 && errno != EFAULT))
        return;
    for (size_t i = 0; i < count; i++) {
        check_stored(call, parts[i].iov_base, parts[i].iov_len, stored);
        if (stored > 0)
            stored -= (ptrdiff_t)min_size((size_t)stored, parts[i].iov_len);
    }
}

void memdebug_libc_vector(AT_CALL, const void *parts, int count, int is_sent)
{
    check_vector(THE_CALL, parts, (size_t)count, is_sent);
}

void memdebug_libc_stored_vector(AT_CALL, const void *parts, int count, ptrdiff_t result)
{
    check_stored_vector(THE_CALL, parts, (size_t)count, result);
}

/* musl's counts in a struct msghdr are half as wide as glibc's, beside padding. */
static size_t low_half(size_t count)
{
    return (uint32_t)count;
}

static void check_message(const struct call *call, const struct msghdr *message, bool is_sent)
{
    check_vector(call, message->msg_iov, low_half(message->msg_iovlen), is_sent);
    if (is_sent) {
        check_access(call, message->msg_name, message->msg_namelen, ACCESS_READ);
        check_access(call, message->msg_control, low_half(message->msg_controllen), ACCESS_READ);
    }
}

static void check_stored_message(const struct call *call, const struct msghdr *message,
                                 size_t name_offered, ptrdiff_t result)
{
    check_stored_vector(call, message->msg_iov, low_half(message->msg_iovlen), result);
    if (result < 0)
        return;
    check_stored(call, message->msg_name, name_offered, message->msg_namelen);
    check_access(call, message->msg_control, low_half(message->msg_controllen), ACCESS_WRITE);
}

size_t memdebug_libc_message(AT_CALL, const void *header, int is_sent)
{
    const struct call *call = THE_CALL;
    const struct msghdr *message = header;
    if (!is_readable(call, message, sizeof *message))
        return 0;
    check_message(call, message, is_sent);
    return message->msg_namelen;
}

void memdebug_libc_stored_message(AT_CALL, const void *header, size_t name_offered,
                                  ptrdiff_t result)
{
    if (may_follow(header) && (result >= 0 || errno == EFAULT))
        check_stored_message(THE_CALL, header, name_offered, result);
}

void memdebug_libc_messages(AT_CALL, void *array, unsigned count, int is_sent)
{
    const struct call *call = THE_CALL;
    const struct mmsghdr *messages = array;
    /* Receiving may end after the first. */
    size_t sure = min_size(count, is_sent ? MOST_VECTORS : 1);
    if (is_readable(call, messages, sure * sizeof *messages))
        for (size_t i = 0; i < sure; i++)
            check_message(call, &messages[i].msg_hdr, is_sent);
}

void memdebug_libc_stored_messages(AT_CALL, const void *array, int count)
{
    const struct call *call = THE_CALL;
    const struct mmsghdr *messages = array;
    if (count > 0 && is_readable(call, messages, (size_t)count * sizeof *messages))
        for (int i = 0; i < count; i++)
            check_stored_message(call, &messages[i].msg_hdr, 0, messages[i].msg_len);
}
