#include "interpose/takeover.h"

#include "alloc/host.h"
#include "interpose/malloc.h"
#include "os/imports.h"
#include "os/modules.h"

#include <malloc.h>
#include <stdlib.h>

extern void address_sanitizer_start(void) __asm__("__asan_init") WEAK;
extern void thread_sanitizer_start(void) __asm__("__tsan_init") WEAK;
extern void memory_sanitizer_start(void) __asm__("__msan_init") WEAK;

struct precedence {
    bool program_defines_one;
    bool library_comes_first;
};

/* `linked` is what the linker made of the name, which in a static program is all there is. */
static void *find_other(struct precedence *first_in_line, const char *name, void *linked,
                        void *ours)
{
    struct definition first = mdbg_find_definition(name, NULL);
    if (!first.function)
        first = (struct definition){linked, true};
    if (first.function == ours)
        return mdbg_find_definition(name, ours).function;
    first_in_line->program_defines_one |= first.in_program;
    first_in_line->library_comes_first |= !first.in_program;
    return first.function;
}

#define FIND_OTHER(first_in_line, name)                                                            \
    find_other(first_in_line, #name, (void *)(name), (void *)mdbg_##name##_for_libraries)

static void find_stand_ins(void)
{
    static const struct {
        const char *name;
        const void *ours;
    } functions[] = {
        [STAND_IN_ALIGNED_ALLOC] = {"aligned_alloc", (void *)mdbg_aligned_alloc_for_libraries},
        [STAND_IN_GETLINE] = {"getline", NULL},
        [STAND_IN_POSIX_MEMALIGN] = {"posix_memalign", (void *)mdbg_posix_memalign_for_libraries},
        [STAND_IN_REALLOCARRAY] = {"reallocarray", NULL},
        [STAND_IN_STRDUP] = {"strdup", NULL},
        [STAND_IN_STRNDUP] = {"strndup", NULL},
        [STAND_IN_VASPRINTF] = {"vasprintf", NULL},
        [STAND_IN_VSNPRINTF] = {"vsnprintf", NULL},
        [STAND_IN_WCSDUP] = {"wcsdup", NULL}};
    for (size_t i = 0; i < STAND_IN_COUNT; i++)
        mdbg_program_defines[i] =
            mdbg_find_definition(functions[i].name, functions[i].ours).in_program;
}

bool mdbg_has_sanitizer(void)
{
    return address_sanitizer_start || thread_sanitizer_start || memory_sanitizer_start;
}

/* Its tools that replace malloc: Memcheck, Massif, DHAT, DRD and Helgrind. */
bool mdbg_is_under_valgrind(void)
{
    return mdbg_module_loaded("vgpreload_memcheck*") || mdbg_module_loaded("vgpreload_massif*") ||
           mdbg_module_loaded("vgpreload_d*") || mdbg_module_loaded("vgpreload_helgrind*");
}

const char *mdbg_host_discover(void)
{
    struct precedence first_in_line = {0};
    struct precedence ignored = {0};
    mdbg_host.allocate = FIND_OTHER(&first_in_line, malloc);
    mdbg_host.allocate_zeroed = FIND_OTHER(&first_in_line, calloc);
    mdbg_host.resize = FIND_OTHER(&first_in_line, realloc);
    mdbg_host.release = FIND_OTHER(&first_in_line, free);
    mdbg_host.allocate_aligned = FIND_OTHER(&ignored, memalign);
    mdbg_host.usable_size = FIND_OTHER(&ignored, malloc_usable_size);
    find_stand_ins();
    if (mdbg_has_sanitizer())
        return "the program was also built with a sanitizer, which has the heap";
    if (mdbg_is_under_valgrind())
        return "the program is running under Valgrind, which has the heap";
    if (first_in_line.program_defines_one)
        return "the program defines its own malloc or free";
    mdbg_is_guest = first_in_line.library_comes_first;
    return NULL;
}

#define TAKE_OVER(name) mdbg_replace_definition(#name, (void *)mdbg_##name##_for_libraries)

static const struct {
    const char *name;
    void *ours;
} sized_frees[] = {{"free_sized", (void *)mdbg_free_sized_for_libraries},
                   {"free_aligned_sized", (void *)mdbg_free_aligned_sized_for_libraries}};

void mdbg_host_take_over(void)
{
    for (size_t i = 0; i < COUNT_OF(sized_frees); i++) {
        if (!mdbg_find_definition(sized_frees[i].name, sized_frees[i].ours).in_program)
            mdbg_replace_definition(sized_frees[i].name, sized_frees[i].ours);
    }
    TAKE_OVER(malloc);
    TAKE_OVER(calloc);
    TAKE_OVER(realloc);
    TAKE_OVER(free);
    TAKE_OVER(memalign);
    TAKE_OVER(malloc_usable_size);
    if (!mdbg_program_defines[STAND_IN_ALIGNED_ALLOC])
        TAKE_OVER(aligned_alloc);
    if (!mdbg_program_defines[STAND_IN_POSIX_MEMALIGN])
        TAKE_OVER(posix_memalign);
}

bool mdbg_host_redirect(void)
{
    bool frees = mdbg_redirect_function("free", (void *)mdbg_free_for_libraries);
    for (size_t i = 0; i < COUNT_OF(sized_frees); i++)
        frees &= mdbg_redirect_function(sized_frees[i].name, sized_frees[i].ours);
    bool resizes = mdbg_redirect_function("realloc", (void *)mdbg_realloc_for_libraries);
    return mdbg_redirect_function("malloc_usable_size",
                                  (void *)mdbg_malloc_usable_size_for_libraries) &&
           frees && resizes;
}
