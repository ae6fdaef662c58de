/* Prints the value of the JavaScript program in its argument. */
#include <duktape.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    duk_context *context = argc == 2 ? duk_create_heap_default() : NULL;
    if (!context)
        return 2;
    int failed = duk_peval_string(context, argv[1]);
    puts(duk_safe_to_string(context, -1));
    duk_destroy_heap(context);
    return failed;
}
