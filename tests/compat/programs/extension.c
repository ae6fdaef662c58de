/* A Tcl extension that knows nothing of memdebug. `ext SCENARIO` runs one scenario. */
#include "scenario.h"

#include <tcl.h>

static Tcl_Interp *current;
static char *once;

static char *copy_of(const char *text)
{
    return memcpy(ckalloc(strlen(text) + 1), text, strlen(text) + 1);
}

static void exchange(void)
{
    /* Tcl allocated this string, and now gets one of ours in its place. */
    Tcl_Obj *object = Tcl_NewStringObj("from Tcl", -1);
    Tcl_IncrRefCount(object);
    object->bytes = ckrealloc(object->bytes, 100);
    Tcl_AppendToObj(object, " and back", -1);
    Tcl_SetResult(current, copy_of(Tcl_GetString(object)), TCL_DYNAMIC);
    Tcl_DecrRefCount(object);

    const char **words;
    int count;
    REQUIRE(Tcl_SplitList(NULL, "a b c", &count, &words) == TCL_OK && count == 3);
    ckfree(words);
    Tcl_EventuallyFree(copy_of("later"), Tcl_Free);
    Tcl_Free(attemptckrealloc(attemptckalloc(5), 0));
    ckfree(Tcl_Realloc(Tcl_Alloc(5), 50000));
}

/* These were allocated when the extension was loaded, perhaps before memdebug was. */
static char *early[2];

static void release_early(void)
{
    early[0] = ckrealloc(early[0], 30000);
    REQUIRE(strcmp(early[0], "early") == 0);
    ckfree(early[0]);
    ckfree(early[1]);
}

static void keep(void)
{
    once = ckalloc(77); /* kept */
}

static void overrun_kept(void)
{
    flip(once, 77);
}

static void overrun(void)
{
    char *block = ckalloc(10); /* overrun allocated */
    flip(block, 10);
    ckfree(block); /* overrun freed */
}

static void overrun_result(void)
{
    char *block = ckalloc(2); /* result allocated */
    memcpy(block, "a", 2);
    flip(block, 2);
    Tcl_SetResult(current, block, TCL_DYNAMIC);
}

static void double_free(void)
{
    char *block = ckalloc(10);
    ckfree(block);
    ckfree(block); /* second free */
}

static void leak(void)
{
    for (int i = 0; i < 100; i++)
        flip(ckalloc(7), 0); /* leaked */
}

static void validate_all(void)
{
    Tcl_ValidateAllMemory(__FILE__, __LINE__); /* validated */
}

static void dump(void)
{
#if defined(TCL_MEM_DEBUG) || defined(MEMDEBUG_CKALLOC_H) && !defined(MEMDEBUG_DISABLE)
    REQUIRE(Tcl_DumpActiveMemory("dumped") == TCL_OK);
#endif
}

static int ext_command(ClientData unused, Tcl_Interp *interp, int count, const char *words[])
{
    static const struct scenario table[] = {
        SCENARIO(exchange),
        SCENARIO(release_early),
        SCENARIO(keep),
        SCENARIO(overrun_kept),
        SCENARIO(overrun),
        SCENARIO(overrun_result),
        SCENARIO(double_free),
        SCENARIO(leak),
        SCENARIO(validate_all),
        SCENARIO(dump),
        {0, 0},
    };
    (void)unused;
    (void)count;
    current = interp;
    return run_scenarios(table, (char **)words) == 0 ? TCL_OK : TCL_ERROR;
}

int Ext_Init(Tcl_Interp *interp)
{
    if (!Tcl_InitStubs(interp, "8.6", 0))
        return TCL_ERROR;
    early[0] = copy_of("early");
    early[1] = ckalloc(100000);
    Tcl_CreateCommand(interp, "ext", ext_command, NULL, NULL);
    return TCL_OK;
}
