/* Saying what could not be checked, so that a quiet run is not taken for a clean one. */
#ifndef MDBG_REPORT_UNCHECKED_H
#define MDBG_REPORT_UNCHECKED_H

enum unchecked {
    UNCHECKED_LEAKS,
    UNCHECKED_HEAP, /* the check at exit */
    UNCHECKED_FENCES,
    UNCHECKED_SYSTEM_CALL, /* that may have met a fence */
    UNCHECKED_POOL_ACCESSES,
    UNCHECKED_EVERYTHING,
    UNCHECKED_CODE /* none was rewritten; this one is recorded and not printed */
};

/* Prints a notice that ends ", because REASON", and adds a record to the findings file. Each kind
 * is reported once in a process. The caller holds no lock but perhaps the report lock. */
void mdbg_report_unchecked(enum unchecked what, const char *reason);

/* For a signal handler: the record alone, and only if that needs no waiting. */
void mdbg_record_unchecked_if_free(enum unchecked what, const char *reason);

#endif
