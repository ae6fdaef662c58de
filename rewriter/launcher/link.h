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

bool link_lists_dependencies(const struct command *command);

/* Takes a temporary object, if any, out of the linker's dependency file, and escapes spaces in the
 * runtime's paths. Either would keep the link from ever being up to date. */
void link_mend_dependencies(const struct command *command, const char *object);

/* The compiler flags that link the static runtime into a dynamic executable. */
strings link_executable_flags(const struct options *options);

#endif
