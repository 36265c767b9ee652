/* One phase on the device: the live keys, oldest first, followed by a chunk of the trace.
 *
 * Replaying the live keys rebuilds the LRU stack, so a phase needs no other state. The references
 * that have no next occurrence in it are the live keys of the phase after.
 */
#ifndef SD_ENGINE_DEVICE_PHASE_H
#define SD_ENGINE_DEVICE_PHASE_H

#include "primitives/primitives.h"

/* Each of the four large buffers has 8 bytes for every key. */
typedef struct sd_phase {
    sd_device device;
    size_t live;
    size_t count; /* references after the live keys */
    uint32_t max_size;
    sd_cl_buffer keys;
    sd_cl_buffer links;  /* a Link for every key: kernels/common.cl */
    sd_cl_buffer points; /* a point for every reference, in any order: kernels/rank.cl */
    sd_cl_buffer spare;
    sd_cl_buffer offsets;
    sd_cl_buffer answer; /* one word, for the method's own use */
} sd_phase;

/* What sets one OpenCL engine apart from another. */
typedef struct sd_method {
    const char *sources[8]; /* its kernels, beside the shared ones */
    /* Queues the work that fills phase->links and phase->points. */
    stackdist_status (*measure)(sd_phase *phase, stackdist_error *error);
    /* Optional. Before the results are used, checks that work and redoes it if need be. */
    stackdist_status (*confirm)(sd_phase *phase, stackdist_error *error);
} sd_method;

typedef enum sd_end { SD_FIRST_TOUCH, SD_LAST_TOUCH } sd_end;

static inline size_t sd_phase_length(const sd_phase *phase) {
    return phase->live + phase->count;
}

/* Puts `count` keys from `chunk` behind the live ones. Buffers that must grow get room for
 * `room` keys in all. */
void sd_phase_load(sd_phase *phase, const sd_cl_buffer *chunk, size_t count, size_t room);

/* Counts the references that are their key's first or last, and waits for the answer. */
stackdist_status sd_phase_count_ends(sd_phase *phase, sd_end end, size_t *count,
                                     stackdist_error *error);

/* Gathers into phase->spare the last `keep` of the `count` ends just counted. */
void sd_phase_gather_ends(sd_phase *phase, sd_end end, size_t count, size_t keep);

/* The mark of a reference with no previous occurrence in the phase. */
#define SD_UNRESOLVED UINT32_MAX

/* Downloads phase->count distances, in trace order. */
stackdist_status sd_phase_read_distances(sd_phase *phase, uint32_t *distances,
                                         stackdist_error *error);

void sd_phase_close(sd_phase *phase);

#endif
