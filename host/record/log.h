/* The recorder's one ordered trace. */
#ifndef SD_RECORD_LOG_H
#define SD_RECORD_LOG_H

#include "base/util.h"

void sd_log_start(void);
void sd_log_start_in_child(void);

/* Takes the log's lock. False if nothing is being recorded, or if this thread already has the lock,
 * as in a signal handler; the caller then does not call the other two. */
bool sd_log_begin(void);
void sd_log_add(const volatile void *address, size_t size, bool writes, uintptr_t caller);
void sd_log_end(void);

/* The three together. */
void sd_log_access(const volatile void *address, size_t size, bool writes, uintptr_t caller);

uint64_t sd_log_thread_references(void);

typedef enum sd_ending { SD_BY_EXIT, SD_BY_EXEC, SD_BY_SIGNAL } sd_ending;

/* Completes the trace, and tells the user whatever it lacks. It may be called from a signal
 * handler. Unless the ending is an exit, other threads then wait at their next reference. False if
 * this process had no trace to complete. */
bool sd_log_finish(sd_ending ending, int signal);

/* After sd_log_finish has returned true, for an exec that failed. */
void sd_log_resume(void);

#endif
