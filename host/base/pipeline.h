/* Items that pass through stages on a pool's threads, ahead of the one thread that consumes them.
 *
 * Items are numbered from 0, and the stages keep their data. The first stage makes each item. An
 * ordered stage takes one item at a time, in order; any other may work on many at once. A consumer
 * that waits runs stages itself, so a pipeline also works with no threads at all.
 */
#ifndef SD_BASE_PIPELINE_H
#define SD_BASE_PIPELINE_H

#include "base/pool.h"

enum { SD_MAX_STAGES = 12 };

typedef struct sd_stage {
    const char *name;
    /* Returns false if no further item is to be made. Those already made still pass through every
     * stage. Only the first stage may wait, whether for input or for another pipeline. */
    bool (*run)(void *context, uint64_t item);
    bool ordered; /* the first stage always is */
} sd_stage;

typedef struct sd_pipeline_plan {
    sd_stage stages[SD_MAX_STAGES];
    size_t stage_count;
    void *context;
    size_t width; /* the most items that are between the first stage and the end of the last */
    size_t depth; /* the most items that have been made and not yet released */
    /* The first stage may wait for any length of time, as on a pipe. The consumer then leaves it to
     * other threads for as long as any item is on its way. */
    bool may_stall;
} sd_pipeline_plan;

typedef struct sd_pipeline sd_pipeline;

/* Nothing runs before the first wait. The pool outlives the pipeline. */
stackdist_status sd_pipeline_create(sd_pool *pool, const sd_pipeline_plan *plan,
                                    sd_pipeline **pipeline, stackdist_error *error);

/* Returns how many items have passed every stage, as soon as `item` has or no more will. */
uint64_t sd_pipeline_wait(sd_pipeline *pipeline, uint64_t item);

/* Says that the consumer is done with the items before `end`, and sets the depth from now on. */
void sd_pipeline_release(sd_pipeline *pipeline, uint64_t end, size_t depth);

/* Whether this is a forked child, and the pipeline was running in its parent. Its items may then be
 * half written, and it can only be destroyed. */
bool sd_pipeline_is_orphaned(const sd_pipeline *pipeline);

/* Waits for the stages that are running, and starts no more. */
void sd_pipeline_destroy(sd_pipeline *pipeline);

#endif
