/* How rewritten code tells the runtime of its guarded arrays. Programs have no need to include it.
 * The rules of calls.h apply here too. */
#ifndef MEMDEBUG_ARRAYS_H
#define MEMDEBUG_ARRAYS_H

/* The bytes of each guard. A local array has as many again below its low guard, for its record. */
#define MEMDEBUG_ARRAY_GUARD 32

/* One for each guarded static array, in the section memdebug_arrays. The compiler was asked to put
 * the guards beside the array, and the runtime sees whether it did. */
struct memdebug_array {
    const volatile void *memdebug_low_end, *memdebug_start, *memdebug_high;
    __SIZE_TYPE__ memdebug_size;
    const char *memdebug_site;
    int memdebug_is_writable;
    int memdebug_users; /* in a module's first: how many of its files have added them */
};

#pragma GCC visibility push(default)
/* All of one module's: the first, and the end. */
void memdebug_add_arrays(struct memdebug_array *, struct memdebug_array *);
void memdebug_remove_arrays(struct memdebug_array *, struct memdebug_array *);

/* Takes the room below a local array, the array, its size, the room above it, its site, and of its
 * function the frame and a return address. Returns a handle, which also stands for the last
 * argument: an earlier handle, or null. */
void *memdebug_guard_array(const volatile void *, const volatile void *, __SIZE_TYPE__,
                           const volatile void *, const char *, const void *, const void *, void *);
void memdebug_unguard_arrays(void *);
#pragma GCC visibility pop

#endif
