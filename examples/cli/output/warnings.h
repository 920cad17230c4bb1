/* The command's own warnings, such as a reader's, in the JSON that records how a result was made.
 */
#ifndef CLI_OUTPUT_WARNINGS_H
#define CLI_OUTPUT_WARNINGS_H

/* A copy of the library's `json`, with them first in its list of warnings. The caller frees it. */
char *with_own_warnings(const char *json);

#endif
