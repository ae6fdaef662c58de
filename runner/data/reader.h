/* Reads findings files, one record at a time. */
#ifndef RUNNER_READER_H
#define RUNNER_READER_H

#include "data/record.h"

/* RECORD is an object of a known version. To keep it, take a reference. */
typedef void record_visitor(json_t *record, void *context);

/* A damaged line is skipped with a warning. For a file that cannot be read, is of another kind or
 * is of a newer version, these print the reason and return false. */
bool read_stream(FILE *in, const char *name, record_visitor *visit, void *context);
bool read_file(const char *path, record_visitor *visit, void *context);

#endif
