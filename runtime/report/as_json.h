/* The findings file: see docs/findings-format.md. These do nothing unless `report` is set.
 * Callers hold no lock but perhaps the report lock. */
#ifndef MDBG_REPORT_AS_JSON_H
#define MDBG_REPORT_AS_JSON_H

#include "report/story.h"

/* Writes the start record, unless this process has written it to this file. */
void mdbg_record_start(void);

/* These two need the report lock, under which the story was told. */
void mdbg_record_finding(const struct story *story);
void mdbg_record_crash(const struct story *story);

void mdbg_record_panic(const char *message, uint32_t site);
void mdbg_record_injected(uint32_t site, size_t size, const struct backtrace *trace);
void mdbg_record_site(uint32_t site, uint64_t allocations, uint64_t bytes, const char *select);
void mdbg_record_heap(uint64_t allocations, uint64_t milliseconds, int64_t blocks, int64_t bytes);

#endif
