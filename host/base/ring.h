/* A producer thread that fills a ring of slots ahead of its consumer. */
#ifndef SD_BASE_RING_H
#define SD_BASE_RING_H

#include <pthread.h>

#include "base/error.h"

enum { SD_RING_SLOTS = 3 };

/* Fills a slot, and returns whether more follow. Failures travel in the slot. */
typedef bool sd_produce(void *context, size_t slot);

typedef struct sd_ring {
    sd_produce *produce;
    void *context;
    bool threaded;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t produced;
    uint64_t taken;
    bool stopping;
} sd_ring;

/* Without a thread, whether by choice or because none can be had, the consumer does the producing
 * itself, always in slot 0. */
void sd_ring_start(sd_ring *pipeline, sd_produce *produce, void *context, bool threaded);

/* Gives the previous slot back and waits for the next. Not to be called after the last. */
size_t sd_ring_next(sd_ring *pipeline);

void sd_ring_stop(sd_ring *pipeline);

#endif
