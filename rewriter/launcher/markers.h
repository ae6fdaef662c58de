/* The line markers of preprocessed text: # LINE "FILE" FLAGS */
#ifndef REWRITER_LAUNCHER_MARKERS_H
#define REWRITER_LAUNCHER_MARKERS_H

#include "core/lexer.h"

/* Whether a marker starts at this token. The other functions take one that does. */
bool token_is_line_marker(const struct token *token);

const char *line_marker_file(const struct tokens *tokens, const struct token *marker);
bool line_marker_is_system(const struct tokens *tokens, const struct token *marker);

#endif
