/* An ordinary Tcl extension, whose command `shout WORD` forgets the room for a terminator. */
#include <string.h>
#include <tcl.h>

static int shout(ClientData unused, Tcl_Interp *interp, int count, Tcl_Obj *const words[])
{
    int length;
    (void)unused;
    if (count != 2) {
        Tcl_WrongNumArgs(interp, 1, words, "word");
        return TCL_ERROR;
    }
    const char *word = Tcl_GetStringFromObj(words[1], &length);
    char *loud = ckalloc(length + 1); /* The bug: this should be + 2. */
    memcpy(loud, word, (size_t)length);
    memcpy(loud + length, "!", 2);
    Tcl_SetObjResult(interp, Tcl_NewStringObj(loud, -1));
    ckfree(loud);
    return TCL_OK;
}

int Shout_Init(Tcl_Interp *interp)
{
    if (!Tcl_InitStubs(interp, "8.6", 0))
        return TCL_ERROR;
    Tcl_CreateObjCommand(interp, "shout", shout, NULL, NULL);
    return TCL_OK;
}
