/* The memory of one batch on its way to the caller. */
#ifndef SD_TRACE_SLOT_H
#define SD_TRACE_SLOT_H

#include "base/pages.h"
#include "stackdist/trace.h"

typedef struct sd_batch_slot {
    stackdist_batch batch;
    stackdist_error failure;
    sd_pages memory;
    size_t capacity;
    uint64_t *keys;
    uint64_t *sizes;
    uint64_t *numbers;
    uint32_t *processors;
    uint8_t *operations;
} sd_batch_slot;

/* Drops the contents. Fields that are not wanted stay NULL, and the others start as for a trace
 * that lacks them. */
stackdist_status sd_size_slot(sd_batch_slot *slot, size_t capacity, uint32_t fields,
                              stackdist_error *error);

#endif
