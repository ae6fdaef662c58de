#include "scenario.h"

#include <memdebug/ckalloc.h>
#include <stdarg.h>

/* From other_module.c, which may be built with the other setting of MEMDEBUG_DISABLE. */
char *other_copy(const char *text);
char *other_grow(char *block, size_t size);
void other_free(char *block);

static void semantics(void)
{
    char *empty = ckalloc(0);
    char *text = ckrealloc(NULL, 4);
    void (*release)(char *) = Tcl_Free;
    REQUIRE(empty && text && empty != text);
    memcpy(text, "abc", 4);
    text = ckrealloc(text, 100000);
    REQUIRE(!attemptckrealloc(text, too_much) && !Tcl_AttemptRealloc(text, too_much));
    /* An optimiser drops a malloc whose result is only compared with null. */
    void *volatile refused[] = {attemptckalloc(too_much), Tcl_AttemptAlloc(too_much)};
    REQUIRE(!refused[0] && !refused[1]);
    REQUIRE(strcmp(text, "abc") == 0);
    text = ckrealloc(text, 0);
    REQUIRE(text);
    text = attemptckrealloc(text, 0);
    REQUIRE(text);
    ckfree(text);
    ckfree(NULL);
    release(empty);
    Tcl_Free(Tcl_AttemptRealloc(Tcl_Realloc(Tcl_Alloc(1), 2), 3));
    Tcl_ValidateAllMemory(__FILE__, __LINE__);
    REQUIRE(Tcl_DumpActiveMemory("blocks") == 0);
}

static void mixing(void)
{
    char *text = ckrealloc(other_copy("shared"), 50);
    text = other_grow(text, 5000);
    REQUIRE(strcmp(text, "shared") == 0);
    ckfree(text);
    other_free(ckalloc(3));
    free(ckalloc(3));
    ckfree(calloc(1, 3));
}

static void overrun(void)
{
    char *block = ckalloc(10); /* overrun allocated */
    flip(block, 10);
    ckfree(block); /* overrun freed */
}

static void underrun(void)
{
    char *block = Tcl_Alloc(10); /* underrun allocated */
    flip(block, -1);
    Tcl_Free(Tcl_Realloc(block, 20)); /* underrun resized */
}

static void double_free(void)
{
    char *volatile block = attemptckalloc(10);
    ckfree(block);   /* first free */
    Tcl_Free(block); /* second free */
}

static void leak(void)
{
    for (int i = 0; i < 3; i++)
        flip(ckalloc(7), 0); /* leaked */
}

static void validate_all(void)
{
    flip(ckalloc(10), 10);
    Tcl_ValidateAllMemory(__FILE__, __LINE__); /* validated */
}

static void next_call(void)
{
    flip(ckalloc(10), 10);
    ckfree(ckalloc(1)); /* next call */
}

static void far_overrun(void)
{
    char *block = ckalloc(16);
    flip(block, 16 + 199);
    ckfree(block); /* far overrun freed */
}

static void far_underrun(void)
{
    char *block = ckalloc(16);
    flip(block, -100);
    ckfree(block); /* far underrun freed */
}

static void exhaust(void)
{
    printf("before\n");
    ckfree(ckalloc(too_much)); /* exhausted */
}

static void exhaust_by_growing(void)
{
    ckfree(ckrealloc(ckalloc(1), too_much)); /* exhausted by growing */
}

static void exhaust_elsewhere(void)
{
    other_grow(NULL, too_much);
}

static void print_panic(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("handler: ");
    vprintf(format, arguments);
    va_end(arguments);
    fflush(stdout);
}

static void set_handler(void)
{
    Tcl_SetPanicProc(print_panic);
}

static void reset_handler(void)
{
    memdebug_set_panic_handler(NULL);
}

int main(int argc, char **argv)
{
    static const struct scenario table[] = {
        SCENARIO(semantics),         SCENARIO(mixing),
        SCENARIO(overrun),           SCENARIO(underrun),
        SCENARIO(double_free),       SCENARIO(leak),
        SCENARIO(validate_all),      SCENARIO(next_call),
        SCENARIO(far_overrun),       SCENARIO(far_underrun),
        SCENARIO(exhaust),           SCENARIO(exhaust_by_growing),
        SCENARIO(exhaust_elsewhere), SCENARIO(set_handler),
        SCENARIO(reset_handler),     {0, 0},
    };
    (void)argc;
    return run_scenarios(table, argv);
}
