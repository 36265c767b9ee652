/* The file of this process's trace. The caller has the log's lock, and has blocked signals. A
 * failure to write ends the program. */
#ifndef SD_RECORD_OUTPUT_H
#define SD_RECORD_OUTPUT_H

#include "record/encoding.h"

/* Reads STACKDIST_TRACE. The first process to use that name opens it at once. */
void sd_output_start(void);
void sd_output_start_in_child(void);

/* Whether an earlier process has the name that the user gave. */
bool sd_output_is_descendant(void);

/* NULL if nothing has been written. */
const char *sd_output_path(void);

/* False for a descendant of a process that writes to a pipe or a device. */
bool sd_output_write(const sd_reference *references, size_t count);

/* Ends the trace and gives it its name, and takes both back. */
void sd_output_seal(int signal);
void sd_output_unseal(void);

/* From now on, a reader that has stalled is not waited for. This needs no lock. */
void sd_output_hurry(void);

#endif
