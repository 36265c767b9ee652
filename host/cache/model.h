/* A model of a real cache: its kind, its policies, and the breakdown of its hits.
 *
 * A profiler takes keys, and counts every one. A model takes a trace's columns:
 *
 *   count in parts -> sample -> split among separate caches -> expire -> LRU's stack -> tally
 *                                                                     -> simulated sizes
 */
#ifndef SD_CACHE_MODEL_H
#define SD_CACHE_MODEL_H

#include "cache/state.h"

/* What the options point to must last. The caller destroys the model, even after a failure. */
stackdist_status sd_model_create(const sd_model_options *options, sd_model **model,
                                 stackdist_error *error);

/* Of the columns, `sizes` is NULL unless bytes or tokens are counted. */
stackdist_status sd_model_push(sd_model *model, const sd_columns *columns, stackdist_error *error);

size_t sd_model_batch_size(const sd_model *model);

/* After the last push: frees the caches. results.h then gives the curves. */
void sd_model_finish(sd_model *model);

void sd_model_destroy(sd_model *model);

#endif
