/* Reading a record of a rewritten file's table of sites: see <memdebug/accesses.h>. */
#ifndef MDBG_BASE_SITE_TABLE_H
#define MDBG_BASE_SITE_TABLE_H

#include "base/compiler.h"

#include <memdebug/accesses.h>
#include <memdebug/calls.h>

ALWAYS_INLINE unsigned site_kind(const unsigned char *site)
{
    return *site & MEMDEBUG_SITE_KIND;
}

static inline uint32_t site_number_at(const unsigned char *bytes)
{
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static inline int site_line(const unsigned char *site)
{
    return (int)site_number_at(site + MEMDEBUG_SITE_LINE);
}

/* The line as a call gives it, which says that the function's name follows the file's. */
static inline int site_detailed_line(const unsigned char *site)
{
    return site_line(site) | MEMDEBUG_DETAILED;
}

static inline const char *site_place(const unsigned char *site)
{
    return (const char *)site - site_number_at(site + MEMDEBUG_SITE_PLACE);
}

static inline const char *site_text(const unsigned char *site)
{
    return (const char *)site + MEMDEBUG_SITE_TEXT;
}

#endif
