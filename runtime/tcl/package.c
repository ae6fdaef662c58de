/* The memdebug package: Tcl's memory and checkmem commands, for a stock Tcl. */
#include <dlfcn.h>
#include <link.h>
#include <memdebug/ckalloc.h>
#include <stdbool.h>
#include <string.h>
#include <tcl.h>

#define EXPORTED __attribute__((visibility("default")))

static bool takes_a_file(const char *subcommand)
{
    return strcmp(subcommand, "active") == 0 || strcmp(subcommand, "display") == 0 ||
           strcmp(subcommand, "onexit") == 0;
}

/* Runs a subcommand with its argument in the system's encoding, as file names and lists are. */
static int run(Tcl_Interp *interp, const char *subcommand, const char *argument)
{
    char result[1024];
    Tcl_DString path;
    Tcl_DString native;
    Tcl_DStringInit(&path);
    Tcl_DStringInit(&native);
    if (argument && takes_a_file(subcommand)) {
        argument = Tcl_TranslateFileName(interp, argument, &path);
        if (!argument)
            return TCL_ERROR;
    }
    if (argument)
        argument = Tcl_UtfToExternalDString(NULL, argument, -1, &native);
    int status = memdebug_memory_command(subcommand, argument, result, sizeof result);
    Tcl_DStringFree(&path);
    Tcl_DStringFree(&native);
    Tcl_ExternalToUtfDString(NULL, result, -1, &native);
    Tcl_DStringResult(interp, &native);
    return status;
}

static int memory_command(ClientData unused, Tcl_Interp *interp, int count, Tcl_Obj *const words[])
{
    (void)unused;
    return run(interp, count > 1 ? Tcl_GetString(words[1]) : NULL,
               count == 3 ? Tcl_GetString(words[2]) : NULL);
}

static int checkmem_command(ClientData unused, Tcl_Interp *interp, int count,
                            Tcl_Obj *const words[])
{
    (void)unused;
    if (count == 2)
        return run(interp, "onexit", Tcl_GetString(words[1]));
    Tcl_WrongNumArgs(interp, 1, words, "fileName");
    return TCL_ERROR;
}

/* Tcl_Finalize unloads extensions, and what their static variables point to would look lost. */
static void keep_libraries_loaded(ClientData unused)
{
    struct link_map *library = NULL;
    (void)unused;
    dlinfo(dlopen(NULL, RTLD_LAZY), RTLD_DI_LINKMAP, &library);
    for (; library; library = library->l_next)
        dlopen(library->l_name, RTLD_LAZY | RTLD_NOLOAD);
}

int Memdebug_Init(Tcl_Interp *interp)
{
    if (!Tcl_InitStubs(interp, "8.6", 0))
        return TCL_ERROR;
    Tcl_CmdInfo existing;
    /* A debug build of Tcl has commands of its own, which know its blocks as ours would not. */
    if (memdebug_serve_tcl() || !Tcl_GetCommandInfo(interp, "memory", &existing)) {
        Tcl_CreateObjCommand(interp, "memory", memory_command, NULL, NULL);
        Tcl_CreateObjCommand(interp, "checkmem", checkmem_command, NULL, NULL);
    }
    /* One handler is enough for any number of interpreters. */
    Tcl_DeleteExitHandler(keep_libraries_loaded, NULL);
    Tcl_CreateExitHandler(keep_libraries_loaded, NULL);
    return Tcl_PkgProvide(interp, "memdebug", MEMDEBUG_VERSION);
}

/* The rest matters when this library comes before Tcl's: preloaded, or first in a link. */

extern void tcl_main(void) __asm__("Tcl_MainEx") __attribute__((weak));

/* Starting now, every block that Tcl ever has is counted and guarded. */
__attribute__((constructor)) static void serve_tcl_if_present(void)
{
    if (tcl_main)
        memdebug_serve_tcl();
}

#undef Tcl_Init
#undef Tcl_InitMemory

EXPORTED void Tcl_InitMemory(Tcl_Interp *interp)
{
    Memdebug_Init(interp);
}

/* A stock Tcl has its calls of Tcl_InitMemory compiled out, but each stood beside one of this. */
EXPORTED int Tcl_Init(Tcl_Interp *interp)
{
    Dl_info tcl;
    int (*initialize)(Tcl_Interp *) = dlsym(RTLD_NEXT, "Tcl_Init");
    /* A program that loaded Tcl with dlopen may have kept it out of the global scope. */
    if (!initialize && Tcl_InitStubs(interp, "8.6", 0) && dladdr(tclStubsPtr, &tcl))
        initialize = dlsym(dlopen(tcl.dli_fname, RTLD_LAZY | RTLD_NOLOAD), "Tcl_Init");
    if (!initialize || initialize == Tcl_Init)
        return TCL_ERROR;
    int status = initialize(interp);
    /* If this fails, the Tcl is of another version, and goes on without the commands. */
    if (status == TCL_OK)
        Memdebug_Init(interp);
    return status;
}
