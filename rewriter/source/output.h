/* Writes rewritten files, and the command that builds them. */
#ifndef REWRITER_SOURCE_OUTPUT_H
#define REWRITER_SOURCE_OUTPUT_H

#include "source/project.h"

bool output_changes(const struct file *file);

/* These complain and return false when the file cannot be written. */
bool output_in_place(const struct file *file);
bool output_copy(const struct file *file, const struct project *project,
                 const struct options *options);

/* Dies if a copy would land on one of the originals. */
void output_check_directory(const struct project *project, const struct options *options);

const char *output_build_command(const inputs *list, const struct project *project,
                                 const struct options *options);

#endif
