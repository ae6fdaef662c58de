/* What `memrewrite --cc` puts before every C file. Programs have no need to include it. */
#ifndef MEMDEBUG_LAUNCHED_H
#define MEMDEBUG_LAUNCHED_H

#include "calls.h"
#include "checked.h"

/* Tells the rewriter that words such as bool may be keywords, which can be the default. */
#if defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L
typedef int memdebug_compiled_as_c23;
#endif

#endif
