/* Staying exact when the live keys outgrow the device.
 *
 * The stack moves to the host, and each phase runs from an empty cache. The device still resolves
 * every reuse within its chunk. The chunk's keys in first-touch order, pushed onto the host's
 * stack, give the missing distances; its keys in last-touch order then give the stack after it.
 */
#ifndef SD_ENGINE_DEVICE_SPILL_H
#define SD_ENGINE_DEVICE_SPILL_H

#include "engine/device/phase.h"
#include "engine/engine.h"

typedef struct sd_spill {
    sd_engine *stack; /* NULL until the keys outgrow the device */
    uint64_t *keys;
    size_t key_capacity;
    uint64_t *first_distances; /* of the latest phase's first touches, in order */
    size_t distance_capacity;
} sd_spill;

/* Pushes the `count` keys gathered in phase->spare onto the host's stack, uncounted. */
stackdist_status sd_spill_absorb(sd_spill *spill, sd_phase *phase, size_t count,
                                 stackdist_error *error);

/* Finds the distances of the phase's `*count` first touches, and adds them to `histogram`. */
stackdist_status sd_spill_resolve(sd_spill *spill, sd_phase *phase, sd_histogram *histogram,
                                  size_t *count, stackdist_error *error);

void sd_spill_release(sd_spill *spill);

#endif
