/* Nicol and Carr's two ways to resolve the ranks' pending references. Lists flow towards rank 0. */
#ifndef SD_MPI_FIXUP_H
#define SD_MPI_FIXUP_H

#include "mpi/segment.h"
#include "stackdist/trace.h"

typedef enum sd_fixup { SD_PIPELINED, SD_POSTFIX } sd_fixup;

/* Every rank calls this. `trace` is the one that made the segment's keys. Adds to `*bytes_sent`.
 */
stackdist_status sd_fix_up(sd_fixup method, sd_segment *segment, stackdist_trace *trace,
                           uint64_t *bytes_sent, stackdist_error *error);

#endif
