/* Everything that a caller can learn by reading a trace, as text that can be compared. */
#ifndef TESTS_SUPPORT_TRANSCRIPT_H
#define TESTS_SUPPORT_TRANSCRIPT_H

#include <stdbool.h>

#include "stackdist/trace.h"

/* Has each reference with its fields, the notes, the counts and any error, all without the file's
 * name. Hashed keys are given as their order of first appearance. The caller frees the result. */
char *transcript_of(const char *path, stackdist_trace_options options, bool fast_paths);

#endif
