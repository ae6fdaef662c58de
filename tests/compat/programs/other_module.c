/* This is C89 and C++ as well. */
#include <memdebug/ckalloc.h>
#include <string.h>

char *other_copy(const char *text)
{
    return (char *)memcpy(ckalloc(strlen(text) + 1), text, strlen(text) + 1);
}

char *other_grow(char *block, size_t size)
{
    return (char *)ckrealloc(block, size); /* grown */
}

void other_free(char *block)
{
    Tcl_ValidateAllMemory(__FILE__, __LINE__);
    Tcl_Free(block);
}
