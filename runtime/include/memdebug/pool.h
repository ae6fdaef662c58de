/* Tells memdebug about the chunks that a program carves out of its own memory, so that they are
 * checked as heap blocks are. No call changes a chunk's contents.
 *
 * A pool is named by any pointer, usually that of its header. With MEMDEBUG_DISABLE defined, the
 * calls do nothing and need no runtime. The rules of calls.h apply here too. */
#ifndef MEMDEBUG_POOL_H
#define MEMDEBUG_POOL_H

/* The pool leaves `red_zone` unused bytes before and after each chunk; neighbours may share them.
 * `zeroed` says that new chunks hold zeros, which changes no check. */
#define memdebug_pool_create(pool, red_zone, zeroed)                                               \
    memdebug_pool_create_at(__FILE__, __LINE__, (pool), (red_zone),                                \
                            (zeroed) ? MEMDEBUG_POOL_ZEROED : 0)

/* Checks the pool for the last time. Its live chunks are not leaks, and its memory is the
 * program's again. */
#define memdebug_pool_destroy(pool) memdebug_pool_destroy_at(__FILE__, __LINE__, (pool))

/* Comes before the first write to the chunk. */
#define memdebug_pool_alloc(pool, address, size)                                                   \
    memdebug_pool_alloc_at(__FILE__, __LINE__, (pool), (address), (size))

/* Comes after the last write to the chunk, such as that of a free-list link. */
#define memdebug_pool_free(pool, address)                                                          \
    memdebug_pool_free_at(__FILE__, __LINE__, (pool), (address))

/* Frees the chunks outside a range, and cuts those that are partly inside it. */
#define memdebug_pool_trim(pool, address, size)                                                    \
    memdebug_pool_trim_at(__FILE__, __LINE__, (pool), (address), (size))

/* Gives the pool a new name. */
#define memdebug_pool_move(pool, new_pool)                                                         \
    memdebug_pool_move_at(__FILE__, __LINE__, (pool), (new_pool))

/* Gives a chunk a new address and size. */
#define memdebug_pool_change(pool, address, new_address, size)                                     \
    memdebug_pool_change_at(__FILE__, __LINE__, (pool), (address), (new_address), (size))

#define memdebug_pool_exists(pool) memdebug_pool_exists_at(__FILE__, __LINE__, (pool))

/* Let the allocator use bytes of red zones or freed chunks, and forbid the use of any bytes. */
#define memdebug_pool_open(address, size)                                                          \
    memdebug_pool_open_at(__FILE__, __LINE__, (address), (size))
#define memdebug_pool_close(address, size)                                                         \
    memdebug_pool_close_at(__FILE__, __LINE__, (address), (size))

/* Flags for memdebug_pool_create_at. With the second, freeing a chunk also frees the chunks without
 * a pool that lie inside it. */
#define MEMDEBUG_POOL_ZEROED 1
#define MEMDEBUG_POOL_FREES_NESTED 2

#ifdef MEMDEBUG_DISABLE

/* Allows variadic macros in C89. */
#pragma GCC system_header

/* Uses the arguments, so that they draw no warning. */
static __inline__ __attribute__((__unused__)) int memdebug_pool_ignore(const char *memdebug_file,
                                                                       ...)
{
    return !memdebug_file;
}

#define memdebug_pool_create_at(...) ((void)memdebug_pool_ignore(__VA_ARGS__))
#define memdebug_pool_destroy_at memdebug_pool_create_at
#define memdebug_pool_alloc_at memdebug_pool_create_at
#define memdebug_pool_free_at memdebug_pool_create_at
#define memdebug_pool_trim_at memdebug_pool_create_at
#define memdebug_pool_move_at memdebug_pool_create_at
#define memdebug_pool_change_at memdebug_pool_create_at
#define memdebug_pool_open_at memdebug_pool_create_at
#define memdebug_pool_close_at memdebug_pool_create_at
#define memdebug_pool_pause_at memdebug_pool_create_at
#define memdebug_chunk_alloc_at memdebug_pool_create_at
#define memdebug_chunk_free_at memdebug_pool_create_at
#define memdebug_chunk_resize_at memdebug_pool_create_at
#define memdebug_pool_exists_at(...) memdebug_pool_ignore(__VA_ARGS__)
#define memdebug_pool_check_at(...) (memdebug_pool_ignore(__VA_ARGS__), (void *)0)

#else

/* Without this, GCC warns that the functions may read memory that is not initialised yet. */
#if defined(__GNUC__) && __GNUC__ >= 11 && !defined(__clang__)
#define MEMDEBUG_UNREAD(position) __attribute__((__access__(__none__, position)))
#else
#define MEMDEBUG_UNREAD(position)
#endif
#define MEMDEBUG_ADDRESS const volatile void *

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* A wrapper can pass its own caller's file and line to these. */
void memdebug_pool_create_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__, int)
    MEMDEBUG_UNREAD(3);
void memdebug_pool_destroy_at(const char *, int, MEMDEBUG_ADDRESS) MEMDEBUG_UNREAD(3);
void memdebug_pool_alloc_at(const char *, int, MEMDEBUG_ADDRESS, MEMDEBUG_ADDRESS, __SIZE_TYPE__)
    MEMDEBUG_UNREAD(3) MEMDEBUG_UNREAD(4);
void memdebug_pool_free_at(const char *, int, MEMDEBUG_ADDRESS, MEMDEBUG_ADDRESS) MEMDEBUG_UNREAD(3)
    MEMDEBUG_UNREAD(4);
void memdebug_pool_trim_at(const char *, int, MEMDEBUG_ADDRESS, MEMDEBUG_ADDRESS, __SIZE_TYPE__)
    MEMDEBUG_UNREAD(3) MEMDEBUG_UNREAD(4);
void memdebug_pool_move_at(const char *, int, MEMDEBUG_ADDRESS, MEMDEBUG_ADDRESS) MEMDEBUG_UNREAD(3)
    MEMDEBUG_UNREAD(4);
void memdebug_pool_change_at(const char *, int, MEMDEBUG_ADDRESS, MEMDEBUG_ADDRESS,
                             MEMDEBUG_ADDRESS, __SIZE_TYPE__) MEMDEBUG_UNREAD(3) MEMDEBUG_UNREAD(4)
    MEMDEBUG_UNREAD(5);
int memdebug_pool_exists_at(const char *, int, MEMDEBUG_ADDRESS) MEMDEBUG_UNREAD(3);
void memdebug_pool_open_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__) MEMDEBUG_UNREAD(3);
void memdebug_pool_close_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__) MEMDEBUG_UNREAD(3);

/* Chunks without a pool: (address, size, red zone), (address) and (address, old size, new size). */
void memdebug_chunk_alloc_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__, __SIZE_TYPE__)
    MEMDEBUG_UNREAD(3);
void memdebug_chunk_free_at(const char *, int, MEMDEBUG_ADDRESS) MEMDEBUG_UNREAD(3);
void memdebug_chunk_resize_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__, __SIZE_TYPE__)
    MEMDEBUG_UNREAD(3);

/* Reports a range that may not be used, and returns its first such address; else NULL. */
void *memdebug_pool_check_at(const char *, int, MEMDEBUG_ADDRESS, __SIZE_TYPE__) MEMDEBUG_UNREAD(3);

/* 1 opens everything and closes nothing more until a matching 0. */
void memdebug_pool_pause_at(const char *, int, int);

/* munmap, for memory that holds chunks. In files that include this header, munmap means this. */
int memdebug_pool_munmap(void *, __SIZE_TYPE__);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#ifndef MEMDEBUG_POOL_KEEP_MUNMAP
#pragma redefine_extname munmap memdebug_pool_munmap
#endif

#endif
#endif
