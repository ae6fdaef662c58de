/* Stands in for Memcheck's header, as valgrind.h beside it does for Valgrind's. */
#ifndef MEMDEBUG_MEMCHECK_H
#define MEMDEBUG_MEMCHECK_H

#pragma GCC system_header

#if __has_include_next(<valgrind/memcheck.h>)
#include_next <valgrind/memcheck.h>
#endif

#include "valgrind.h"

#ifndef __MEMCHECK_H
#define __MEMCHECK_H
#define MEMDEBUG_NO_COUNTS(leaked, dubious, reachable, suppressed)                                 \
    {                                                                                              \
        (leaked) = (dubious) = (reachable) = (suppressed) = 0;                                     \
    }
#define VALGRIND_COUNT_LEAKS MEMDEBUG_NO_COUNTS
#define VALGRIND_COUNT_LEAK_BLOCKS MEMDEBUG_NO_COUNTS
#define VALGRIND_DO_LEAK_CHECK ((void)0)
#define VALGRIND_DO_ADDED_LEAK_CHECK ((void)0)
#define VALGRIND_DO_CHANGED_LEAK_CHECK ((void)0)
#define VALGRIND_DO_QUICK_LEAK_CHECK ((void)0)
#define VALGRIND_CREATE_BLOCK MEMDEBUG_NO_ANSWER
#define VALGRIND_DISCARD MEMDEBUG_NO_ANSWER
#define VALGRIND_GET_VBITS MEMDEBUG_NO_ANSWER
#define VALGRIND_SET_VBITS MEMDEBUG_NO_ANSWER
#define VALGRIND_CHECK_VALUE_IS_DEFINED(value)                                                     \
    VALGRIND_CHECK_MEM_IS_DEFINED(&(value), sizeof(value))
#define VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE MEMDEBUG_NO_ANSWER
#define VALGRIND_ENABLE_ADDR_ERROR_REPORTING_IN_RANGE MEMDEBUG_NO_ANSWER
#endif

#undef VALGRIND_MAKE_MEM_NOACCESS
#undef VALGRIND_MAKE_MEM_UNDEFINED
#undef VALGRIND_MAKE_MEM_DEFINED
#undef VALGRIND_DISABLE_ADDR_ERROR_REPORTING_IN_RANGE
#undef VALGRIND_CHECK_MEM_IS_ADDRESSABLE
#undef VALGRIND_CHECK_MEM_IS_DEFINED

#define MEMDEBUG_MARK(request, address, size)                                                      \
    MEMDEBUG_YIELD(MEMDEBUG_REQUEST(request(MEMDEBUG_AT(address), MEMDEBUG_SIZE(size))),           \
                   MEMDEBUG_ANSWER(-1))
#define VALGRIND_MAKE_MEM_NOACCESS(address, size) MEMDEBUG_MARK(memdebug_pool_close, address, size)
#define VALGRIND_MAKE_MEM_UNDEFINED(address, size) MEMDEBUG_MARK(memdebug_pool_open, address, size)
#define VALGRIND_MAKE_MEM_DEFINED VALGRIND_MAKE_MEM_UNDEFINED
#define VALGRIND_DISABLE_ADDR_ERROR_REPORTING_IN_RANGE VALGRIND_MAKE_MEM_UNDEFINED

/* memdebug does not track whether bytes are defined. */
#define VALGRIND_CHECK_MEM_IS_ADDRESSABLE(address, size)                                           \
    MEMDEBUG_YIELD((void)0, MEMDEBUG_ANSWER(memdebug_pool_check_at(                                \
                                __FILE__, __LINE__, MEMDEBUG_AT(address), MEMDEBUG_SIZE(size))))
#define VALGRIND_CHECK_MEM_IS_DEFINED VALGRIND_CHECK_MEM_IS_ADDRESSABLE

#endif
