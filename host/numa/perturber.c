#include "stackdist/perturber.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/need.h"
#include "base/util.h"

enum { REORDER, GAPS };
enum { REORDER_BUFFER = 100, GAP_ODDS = 30000, GAP_LENGTH = 4000 };

typedef struct reference {
    uint64_t key;
    uint32_t processor;
    uint8_t operation;
} reference;

struct stackdist_perturber {
    size_t kind;
    uint64_t random_state;
    /* Held references, oldest first, from `held_first` on. */
    reference *held;
    size_t held_first;
    size_t held_end;
    size_t held_capacity;
    uint32_t stalled;
    uint64_t gap_left;

    stackdist_batch batch;
    uint64_t *keys;
    uint32_t *processors;
    uint8_t *operations;
    size_t capacities[3];
};

static const char *kind_name(size_t index) {
    return index == REORDER ? "reorder" : index == GAPS ? "gaps" : NULL;
}

stackdist_status stackdist_perturber_create(const char *name, uint64_t seed,
                                            stackdist_perturber **perturber,
                                            stackdist_error *error) {
    SD_NEED(perturber, error);
    *perturber = NULL;
    SD_NEED(name, error);
    size_t kind = 0;
    SD_TRY(sd_find_name("perturbation", name, kind_name, &kind, error));
    SD_TRY(SD_ALLOCATE(*perturber, 1, error));
    (*perturber)->kind = kind;
    (*perturber)->random_state = sd_hash(seed, kind);
    return STACKDIST_OK;
}

static uint32_t draw(stackdist_perturber *self, uint32_t range) {
    return sd_hash_to_range(sd_random(&self->random_state), range);
}

static size_t held_count(const stackdist_perturber *self) {
    return self->held_end - self->held_first;
}

static void emit(stackdist_perturber *self, reference next) {
    size_t at = self->batch.count++;
    self->keys[at] = next.key;
    self->processors[at] = next.processor;
    self->operations[at] = next.operation;
}

static void emit_one_at_random(stackdist_perturber *self) {
    reference *held = self->held + self->held_first;
    uint32_t processor = held[draw(self, (uint32_t)held_count(self))].processor;
    size_t oldest = 0;
    while (held[oldest].processor != processor)
        oldest++;
    emit(self, held[oldest]);
    memmove(held + 1, held, oldest * sizeof *held);
    self->held_first++;
}

/* One processor stalls at a time, and its later references queue behind its backlog. */
static void pass_with_gaps(stackdist_perturber *self, reference next) {
    if (self->gap_left == 0 && held_count(self) == 0 && draw(self, GAP_ODDS) == 0) {
        self->stalled = next.processor;
        self->gap_left = GAP_LENGTH;
    }
    while (self->gap_left == 0 && held_count(self) > 0 && draw(self, 3) < 2)
        emit(self, self->held[self->held_first++]);
    if (next.processor == self->stalled && (self->gap_left > 0 || held_count(self) > 0))
        self->held[self->held_end++] = next;
    else
        emit(self, next);
    self->gap_left -= self->gap_left > 0;
}

static stackdist_status make_room(stackdist_perturber *self, size_t incoming,
                                  stackdist_error *error) {
    size_t most = held_count(self) + incoming + 1;
    SD_TRY(SD_RESERVE(self->held, self->held_capacity, most, error));
    SD_TRY(SD_RESERVE(self->keys, self->capacities[0], most, error));
    SD_TRY(SD_RESERVE(self->processors, self->capacities[1], most, error));
    SD_TRY(SD_RESERVE(self->operations, self->capacities[2], most, error));
    memmove(self->held, self->held + self->held_first, held_count(self) * sizeof *self->held);
    self->held_end = held_count(self);
    self->held_first = 0;
    return STACKDIST_OK;
}

stackdist_status stackdist_perturber_push(stackdist_perturber *perturber,
                                          const stackdist_batch *batch,
                                          const stackdist_batch **perturbed,
                                          stackdist_error *error) {
    SD_NEED(perturber, error);
    SD_NEED_BATCH(error);
    SD_NEED(perturbed, error);
    stackdist_perturber *self = perturber;
    if (batch->count > 0 && (!batch->operations || !batch->processors))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "a perturbation needs each reference's operation and processor");
    SD_TRY(make_room(self, batch->count, error));
    self->batch = (stackdist_batch){.keys = self->keys,
                                    .progress = batch->progress,
                                    .operations = self->operations,
                                    .processors = self->processors};
    *perturbed = &self->batch;
    for (size_t i = 0; i < batch->count; i++) {
        reference next = {batch->keys[i], batch->processors[i], batch->operations[i]};
        if (self->kind == GAPS) {
            pass_with_gaps(self, next);
            continue;
        }
        self->held[self->held_end++] = next;
        if (held_count(self) == REORDER_BUFFER)
            emit_one_at_random(self);
    }
    while (batch->count == 0 && held_count(self) > 0)
        emit_one_at_random(self);
    return STACKDIST_OK;
}

void stackdist_perturber_destroy(stackdist_perturber *perturber) {
    if (!perturber)
        return;
    free(perturber->held);
    free(perturber->keys);
    free(perturber->processors);
    free(perturber->operations);
    free(perturber);
}
