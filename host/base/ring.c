#include "base/ring.h"

/* The consumer holds one slot, the one it took last. */
static uint64_t backlog(const sd_ring *pipeline) {
    return pipeline->produced - pipeline->taken + 1;
}

static void *run_producer(void *argument) {
    sd_ring *pipeline = argument;
    for (bool more = true; more;) {
        more = pipeline->produce(pipeline->context, pipeline->produced % SD_RING_SLOTS);
        pthread_mutex_lock(&pipeline->lock);
        pipeline->produced++;
        pthread_cond_signal(&pipeline->changed);
        while (more && !pipeline->stopping && backlog(pipeline) >= SD_RING_SLOTS)
            pthread_cond_wait(&pipeline->changed, &pipeline->lock);
        more = more && !pipeline->stopping;
        pthread_mutex_unlock(&pipeline->lock);
    }
    return NULL;
}

void sd_ring_start(sd_ring *pipeline, sd_produce *produce, void *context, bool threaded) {
    *pipeline = (sd_ring){.produce = produce,
                          .context = context,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER};
    pipeline->threaded =
        threaded && pthread_create(&pipeline->thread, NULL, run_producer, pipeline) == 0;
}

size_t sd_ring_next(sd_ring *pipeline) {
    if (!pipeline->threaded) {
        pipeline->produce(pipeline->context, 0);
        return 0;
    }
    pthread_mutex_lock(&pipeline->lock);
    while (pipeline->taken == pipeline->produced)
        pthread_cond_wait(&pipeline->changed, &pipeline->lock);
    size_t slot = pipeline->taken++ % SD_RING_SLOTS;
    pthread_cond_signal(&pipeline->changed);
    pthread_mutex_unlock(&pipeline->lock);
    return slot;
}

void sd_ring_stop(sd_ring *pipeline) {
    if (!pipeline->threaded)
        return;
    pthread_mutex_lock(&pipeline->lock);
    pipeline->stopping = true;
    pthread_cond_signal(&pipeline->changed);
    pthread_mutex_unlock(&pipeline->lock);
    pthread_join(pipeline->thread, NULL);
    pthread_cond_destroy(&pipeline->changed);
    pthread_mutex_destroy(&pipeline->lock);
    pipeline->threaded = false;
}
