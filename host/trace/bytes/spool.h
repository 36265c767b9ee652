/* Temporary files, in TMPDIR. They have no name, and so vanish when they are closed. */
#ifndef SD_TRACE_BYTES_SPOOL_H
#define SD_TRACE_BYTES_SPOOL_H

#include "trace/bytes/input.h"

stackdist_status sd_open_temporary(int *descriptor, stackdist_error *error);

/* For a call on such a file that has set errno. */
stackdist_status sd_fail_temporary(stackdist_error *error);

/* Copies the rest of the input to one. The caller closes `*copy`, if it is set, even on failure. */
stackdist_status sd_spool(sd_input *input, sd_file_source **copy, stackdist_error *error);

#endif
