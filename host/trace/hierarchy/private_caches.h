/* A hierarchy of set-associative LRU caches for each processor, kept coherent by invalidation. */
#ifndef SD_TRACE_HIERARCHY_PRIVATE_CACHES_H
#define SD_TRACE_HIERARCHY_PRIVATE_CACHES_H

#include "stackdist/trace.h"
#include "trace/hierarchy/shape.h"

typedef struct sd_private_caches sd_private_caches;

stackdist_status sd_private_caches_create(const sd_hierarchy_shape *shape,
                                          sd_private_caches **caches, stackdist_error *error);
void sd_private_caches_destroy(sd_private_caches *caches);

/* Lists the places in the batch of the references that miss in every level. The batch has numbers,
 * operations and processors, and `misses` has room for all of it. */
stackdist_status sd_find_misses(sd_private_caches *caches, const stackdist_batch *batch,
                                uint32_t *misses, size_t *miss_count, stackdist_error *error);

#endif
