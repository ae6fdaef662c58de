/* A program that embeds Tcl with extension.c, and evaluates its argument. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <tcl.h>

int Ext_Init(Tcl_Interp *interp);
int Memdebug_Init(Tcl_Interp *interp);

static _Noreturn void exit_on_panic(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("panic: ");
    vprintf(format, arguments);
    va_end(arguments);
    exit(7);
}

int main(int argc, char **argv)
{
    Tcl_SetPanicProc(exit_on_panic);
    Tcl_FindExecutable(argv[0]);
    Tcl_Interp *interp = Tcl_CreateInterp();
#ifdef INIT_MEMORY
    INIT_MEMORY(interp);
#endif
    if (argc != 2 || Ext_Init(interp) != TCL_OK)
        return 2;
    int status = Tcl_Eval(interp, argv[1]);
    puts(Tcl_GetStringResult(interp));
    Tcl_DeleteInterp(interp);
    Tcl_Finalize();
    return status;
}
