#include "compat/ck_steps.h"

#include "alloc/host.h"
#include "alloc/resize.h"
#include "call/errors.h"
#include "compat/tcl_allocator.h"
#include "os/process.h"
#include "report/as_json.h"
#include "report/output.h"

#include <memdebug/ckalloc.h>

static _Atomic(memdebug_panic_handler *) panic_handler;

void memdebug_set_panic_handler(memdebug_panic_handler *handler)
{
    panic_handler = handler;
}

void memdebug_panic(const char *message)
{
    memdebug_panic_handler *handler = panic_handler;
    mdbg_flush_standard_output();
    if (handler) {
        handler("%s", message);
    } else {
        mdbg_panic_through_tcl(message);
        mdbg_log(mdbg_slice(message));
        mdbg_log(mdbg_slice("\n"));
    }
    mdbg_abort();
}

COLD static _Noreturn void panic_for_memory(struct call call, const char *verb, size_t size)
{
    char buffer[1024];
    struct text message = TEXT_IN(buffer);
    mdbg_text_add(&message, "unable to %s %zu bytes", verb, size);
    if (call.line != LINE_OF_RETURN_ADDRESS) {
        mdbg_text_add(&message, ", ");
        mdbg_text_add_printable(&message, mdbg_slice(call.place));
        mdbg_text_add(&message, " line %d", call.line & ~MEMDEBUG_DETAILED);
    }
    if (mdbg_call_locate(&call))
        mdbg_record_panic(buffer, call.site);
    memdebug_panic(buffer);
}

/* Unlike realloc's, the result is a live block. */
static void *resize_to_nothing(struct call call, void *old)
{
    if (!mdbg_call_begin(&call, true) || is_the_hosts(old))
        return mdbg_host_resize(old, 1);
    return mdbg_resize_begun(&call, old, 0);
}

void *mdbg_ck_attempt(struct call call, void *old, size_t size)
{
    if (mdbg_is_from_tcls_allocator(old))
        return mdbg_resize_through_tcl(old, size);
    if (!old)
        return allocate(call, size, false);
    return size > 0 ? resize(call, old, size) : resize_to_nothing(call, old);
}

void *mdbg_ck_demand(struct call call, const char *verb, void *old, size_t size)
{
    void *block = mdbg_ck_attempt(call, old, size);
    if (!block)
        panic_for_memory(call, verb, size);
    return block;
}

void mdbg_ck_free(struct call call, void *pointer)
{
    if (mdbg_is_from_tcls_allocator(pointer))
        mdbg_free_through_tcl(pointer);
    else
        release(call, pointer);
}
