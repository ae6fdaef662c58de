/* Adding the runtime to a link. */
#ifndef REWRITER_LAUNCHER_LINK_H
#define REWRITER_LAUNCHER_LINK_H

#include "flags/command.h"
#include "options.h"

/* Whether the command makes an executable or a shared library. */
bool link_is_final(const struct command *command);

/* Whether the link has a C library, without which the runtime cannot work. */
bool link_has_libc(const struct command *command);

/* Changes a final link so that it gets the runtime and the built-in options. Returns the temporary
 * object that this adds, or NULL. */
const char *link_add_runtime(struct command *command, const struct options *options,
                             const char *runtime_options);

/* Takes a temporary object out of the linker's dependency file, or the link would never be up to
 * date. */
void link_forget_dependency(const struct command *command, const char *object);

/* The compiler flags that link the static runtime into a dynamic executable. */
strings link_executable_flags(const struct options *options);

#endif
