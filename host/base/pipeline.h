/* A producer thread that fills a ring of slots ahead of its consumer. */
#ifndef SD_BASE_PIPELINE_H
#define SD_BASE_PIPELINE_H

#include <pthread.h>

#include "base/error.h"

enum { SD_PIPELINE_SLOTS = 3 };

/* Fills a slot, and returns whether more follow. Failures travel in the slot. */
typedef bool sd_produce(void *context, size_t slot);

typedef struct sd_pipeline {
    sd_produce *produce;
    void *context;
    bool threaded;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t produced;
    uint64_t taken;
    bool stopping;
} sd_pipeline;

/* Without a thread, whether by choice or because none can be had, the consumer does the producing
 * itself, always in slot 0. */
void sd_pipeline_start(sd_pipeline *pipeline, sd_produce *produce, void *context, bool threaded);

/* Gives the previous slot back and waits for the next. Not to be called after the last. */
size_t sd_pipeline_next(sd_pipeline *pipeline);

void sd_pipeline_stop(sd_pipeline *pipeline);

#endif
