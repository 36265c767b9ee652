/* Messages of any length. A failure of MPI itself ends the job. */
#ifndef SD_MPI_MESSAGES_H
#define SD_MPI_MESSAGES_H

#include "trace/stages/identity.h"

int sd_own_rank(void);
int sd_rank_count(void);

/* Sends `out` to one rank while receiving `in` from another. A rank that does not exist is skipped,
 * and from one `in` is empty. */
stackdist_status sd_shift(const sd_bytes *out, int to, sd_bytes *in, int from,
                          stackdist_error *error);

/* Adds every rank's values into rank 0's. */
void sd_sum_to_first(uint64_t *values, size_t count);

/* These give every rank the answer. */
uint64_t sd_sum_of_all(uint64_t value);
uint64_t sd_max_of_all(uint64_t value);
uint64_t sd_sum_of_earlier(uint64_t value);

#endif
