/* The text of MEMDEBUG_OPTIONS. */
#ifndef RUNNER_OPTIONS_H
#define RUNNER_OPTIONS_H

#define OPTIONS_VARIABLE "MEMDEBUG_OPTIONS"
/* For a rerun that is to fetch the stacks that findings lack. */
#define OPTION_FOR_STACKS "stack=32"

/* A copy of the user's options without report=, to add to and then free. Later keys win. */
char *options_from_user(void);
void options_add(char **options, const char *more);
/* Adds KEY=VALUE, quoting the value if it needs it. */
void options_set(char **options, const char *key, const char *value);
/* The same, unless the user's options give KEY a value. */
void options_set_default(char **options, const char *key, const char *value);
/* Makes the file that the user's options give KEY the same one in every directory, if it is here.
 */
void options_anchor_path(char **options, const char *key);

/* The value that the user's options give KEY, which the caller frees, or NULL. */
char *options_user_value(const char *key);

#endif
