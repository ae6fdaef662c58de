/* The findings file: see docs/findings-format.md. These do nothing unless `report` is set.
 * Callers hold no lock but perhaps the report lock. */
#ifndef MDBG_REPORT_AS_JSON_H
#define MDBG_REPORT_AS_JSON_H

#include "report/explanation.h"

/* Writes the start record, unless this process has written it to this file. */
void mdbg_record_start(void);

/* These two need the report lock, under which the explanation was told. */
void mdbg_record_finding(const struct explanation *explanation);
void mdbg_record_crash(const struct explanation *explanation);

/* A use of a value saw a fill. */
struct sighting {
    uint64_t use, count, turn, trail;
    unsigned size, near_miss;
    bool is_masked, is_in_bytes, is_data;
};

void mdbg_record_sighting(const struct sighting *sighting);
void mdbg_record_unchecked(const char *what, const char *reason);
void mdbg_record_notice(const char *message);
void mdbg_record_panic(const char *message, uint32_t site);
void mdbg_record_injected(uint32_t site, size_t size, const struct backtrace *trace);
void mdbg_record_site(uint32_t site, uint64_t allocations, uint64_t bytes, const char *select);
void mdbg_record_heap(uint64_t allocations, uint64_t milliseconds, int64_t blocks, int64_t bytes);

#endif
