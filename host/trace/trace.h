/* What commands, stackdist-mpi and the tests need of a trace, beyond its public functions. */
#ifndef SD_TRACE_TRACE_H
#define SD_TRACE_TRACE_H

#include "trace/stages/key_space.h"

/* Use the keys only before the first read, or after the last. */
sd_key_space *sd_trace_keys(stackdist_trace *trace);

/* That of the first piece. Its state may be gone. */
const sd_dialect *sd_trace_dialect(const stackdist_trace *trace);

/* Equal for dialects whose keys, and these fields, mean the same. */
uint64_t sd_kind_of_keys(const sd_dialect *dialect, uint32_t fields);

/* The next batch has at most `count` keys. They are written to `room`, unless they are in memory
 * already. */
void sd_trace_lend_room(stackdist_trace *trace, uint64_t *room, size_t count);

/* Makes the latest batch the last, so that what has been left out so far is counted and noted. */
stackdist_status sd_trace_end_early(stackdist_trace *trace, stackdist_error *error);

/* Whether a file would be passed over as a piece with no records. This reads the start of it. */
bool sd_would_pass_over(const char *path, const stackdist_trace_options *options);

/* The latest batch's columns beyond those of a stackdist_batch: its later_blocks, times, ttls and
 * groups, and for a key-value cache its operations. One that is not in use is NULL. */
const sd_columns *sd_trace_columns(const stackdist_trace *trace);

/* The name of a group that a batch has shown. It is terminated, but may have zero bytes of its own.
 * It is valid until the trace is closed. */
const char *sd_trace_group_name(const stackdist_trace *trace, uint32_t group, size_t *length);

/* With SD_FIELD_FETCH_COUNT: the instructions up to the last reference that was read. Before the
 * end of the trace, this needs SD_FIELD_COUNTS_MIDWAY too. */
stackdist_status sd_trace_count_fetches(stackdist_trace *trace, uint64_t *fetches,
                                        stackdist_error *error);

/* Whether a reference had an unknown size, and its object no earlier one. */
bool sd_trace_lacked_a_size(const stackdist_trace *trace);

/* Before the first read: has the careful parser take every line of the first piece. */
void sd_trace_avoid_fast_paths(stackdist_trace *trace);

#endif
