/* The stage of --through: keeps the references that miss in the processors' private caches. It
 * needs every reference in order, so it works on batches, after runs have been expanded. */
#ifndef SD_TRACE_STAGES_THROUGH_H
#define SD_TRACE_STAGES_THROUGH_H

#include "trace/hierarchy/private_caches.h"
#include "trace/records/chunk.h"
#include "trace/stages/key_space.h"

/* Starts zeroed, and lasts from one piece of the trace to the next. */
typedef struct sd_through {
    sd_private_caches *caches; /* NULL without --through */
    uint32_t callers_fields;

    /* Groups are numbered again, as they first appear among the misses. */
    sd_key_map groups;        /* from the earlier number to the new one, plus one */
    uint32_t *earlier_groups; /* the reverse */
    size_t group_capacity;
} sd_through;

/* Adds the fields that the caches need to the options. Release it even after a failure. */
stackdist_status sd_through_init(sd_through *through, stackdist_trace_options *options,
                                 stackdist_error *error);
void sd_through_release(sd_through *through);

/* `batch` is a view of `columns`, though its keys may be elsewhere. Both are left with the misses,
 * and the batch with only the caller's fields. Adds the hits to `counts`. */
stackdist_status sd_keep_misses(sd_through *through, const sd_dialect *dialect, sd_key_space *keys,
                                sd_columns *columns, stackdist_batch *batch, sd_counts *counts,
                                stackdist_error *error);

/* The number that a batch's group had before this stage; UINT32_MAX if there is no such group. */
uint32_t sd_group_before_caches(const sd_through *through, uint32_t group);

#endif
