#include "policy/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "vector/key_index.h"

enum { PIECE = 4096, MILLION = 1000000 };

/* One task's caches: of one policy, and of one size or of several neighbours. */
typedef struct unit {
    const sd_policy *policy;
    const sd_hit_counts *hits;
    size_t first_size;
    size_t size_count;
    /* It is one of these three. */
    sd_plain_cache *plain;
    sd_lane *lane;
    sd_bit_caches *bits;
} unit;

struct sd_simulation {
    sd_simulation_plan plan;
    sd_key_index index;
    sd_pages ids;
    sd_pages last_sizes;
    unit *units;
    size_t unit_count;
    size_t unit_capacity;
    sd_numbered batch;
    stackdist_error *failures; /* one for each thread */
};

static uint64_t scaled(const sd_simulation_plan *plan, uint64_t size) {
    /* No sum of sizes is larger than this, so no larger cache differs from it. */
    size = SD_MIN(size, INT64_MAX);
    return plan->scale < 1 ? (uint64_t)fmax(round((double)size * plan->scale), 1) : size;
}

static sd_cache_limits limits_of(const sd_simulation_plan *plan, const sd_policy_choice *choice,
                                 uint64_t size) {
    const uint64_t capacity = scaled(plan, size);
    sd_cache_limits limits = {capacity, capacity, .fill_ttl = plan->fill_ttl,
                              .by_bytes = plan->by_bytes};
    for (size_t i = 0; i < SD_MOST_PARAMETERS; i++) {
        const sd_policy_parameter *parameter = &choice->policy->parameters[i];
        /* In whole millionths, 0.29 of 100 is 29. */
        __uint128_t share =
            (__uint128_t)capacity * (uint64_t)round(choice->parameters[i] * MILLION) / MILLION;
        limits.parameters[i] = parameter->kind == SD_WHOLE_NUMBER
                                   ? (uint64_t)choice->parameters[i]
                                   : (uint64_t)SD_MIN(share, INT64_MAX);
        if (parameter->kind == SD_ENTRY_SHARE)
            limits.largest_object = limits.parameters[i];
    }
    return limits;
}

/* How many of the sizes from `first` on go in one set of bit caches. */
static size_t sizes_across(const sd_simulation_plan *plan, size_t policy, size_t first) {
    const sd_bit_rules *rules = &plan->policies[policy].policy->across_sizes;
    const sd_hit_counts *hits = &plan->hits[policy];
    if (!rules->serve || plan->is_reference || plan->by_bytes || plan->has_removals ||
        plan->fill_ttl)
        return 0;
    /* Where each size has a ring of its own to work on, more threads are worth more records. */
    size_t most = SD_MASK_SIZES;
    if (rules->ring_places > 0 && plan->policy_count < sd_pool_size(plan->pool))
        most = SD_MIN(sd_divide_up(hits->size_count, sd_pool_size(plan->pool)), most);
    size_t count = 0;
    while (count < SD_MIN(hits->size_count - first, most) &&
           scaled(plan, hits->sizes[first + count]) <= SD_LARGEST_BIT_CACHE)
        count++;
    return count;
}

static stackdist_status start_unit(const sd_simulation_plan *plan, size_t policy, size_t first,
                                   unit *made, stackdist_error *error) {
    const sd_policy_choice *choice = &plan->policies[policy];
    const sd_hit_counts *hits = &plan->hits[policy];
    const size_t across = sizes_across(plan, policy, first);
    *made = (unit){choice->policy, hits, first, .size_count = SD_MAX(across, 1)};
    if (across > 0) {
        SD_TRY(SD_ALLOCATE(made->bits, 1, error));
        made->bits->count = across;
        for (size_t i = 0; i < across; i++)
            made->bits->rings[i].capacity = scaled(plan, hits->sizes[first + i]);
    } else if (plan->is_reference) {
        SD_TRY(SD_ALLOCATE(made->plain, 1, error));
        made->plain->limits = limits_of(plan, choice, hits->sizes[first]);
    } else {
        SD_TRY(SD_ALLOCATE(made->lane, 1, error));
        made->lane->limits = limits_of(plan, choice, hits->sizes[first]);
    }
    return STACKDIST_OK;
}

/* The longest tasks should start first. */
static int compare_units(const void *a, const void *b) {
    size_t first = ((const unit *)a)->size_count;
    size_t second = ((const unit *)b)->size_count;
    return (first < second) - (first > second);
}

stackdist_status sd_simulation_create(const sd_simulation_plan *plan, sd_simulation **simulation,
                                      stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*simulation, 1, error));
    sd_simulation *made = *simulation;
    made->plan = *plan;
    SD_TRY(sd_key_index_init(&made->index, plan->is_reference ? "scalar" : plan->isa, error));
    made->index.table.pool = plan->pool;
    SD_TRY(SD_ALLOCATE(made->failures, sd_pool_size(plan->pool), error));
    for (size_t policy = 0; policy < plan->policy_count; policy++) {
        for (size_t first = 0; first < plan->hits[policy].size_count;) {
            SD_TRY(SD_RESERVE(made->units, made->unit_capacity, made->unit_count + 1, error));
            unit *next = &made->units[made->unit_count++];
            SD_TRY(start_unit(plan, policy, first, next, error));
            first += next->size_count;
        }
    }
    if (made->units)
        qsort(made->units, made->unit_count, sizeof *made->units, compare_units);
    return STACKDIST_OK;
}

static stackdist_status serve(const unit *own, const sd_numbered *piece, sd_hit_mask *hits,
                              stackdist_error *error) {
    const sd_policy *policy = own->policy;
    if (own->plain)
        return sd_serve_plainly(own->plain, &policy->plain, piece, hits, error);
    if (own->lane) {
        SD_TRY(sd_lane_reserve(own->lane, piece, policy->lane_key_bytes, error));
        policy->serve(own->lane, piece, hits);
    } else {
        SD_TRY(sd_bit_caches_reserve(own->bits, &policy->across_sizes, piece->key_count, error));
        policy->across_sizes.serve(own->bits, piece, hits);
    }
    return STACKDIST_OK;
}

static void run_unit(void *context, size_t task, size_t worker) {
    const sd_simulation *simulation = context;
    const unit *own = &simulation->units[task];
    const sd_numbered *batch = &simulation->batch;
    for (size_t at = 0; at < batch->requests.count; at += PIECE) {
        const sd_numbered piece = {
            sd_some_requests(&batch->requests, at, SD_MIN(batch->requests.count - at, PIECE)),
            batch->ids + at, batch->key_count};
        sd_hit_mask hits[PIECE];
        if (serve(own, &piece, hits, &simulation->failures[worker]) != STACKDIST_OK)
            return;
        sd_count_hits(own->hits, own->first_size, own->size_count, &piece.requests, hits);
    }
}

static stackdist_status exchange_sizes(sd_simulation *simulation, uint64_t *stored_sizes,
                                       stackdist_error *error) {
    const sd_numbered *batch = &simulation->batch;
    SD_TRY(sd_pages_grow(&simulation->last_sizes, batch->key_count * sizeof(uint64_t), error));
    uint64_t *last_sizes = simulation->last_sizes.data;
    for (size_t i = 0; i < batch->requests.count; i++) {
        __builtin_prefetch(&last_sizes[batch->ids[i + SD_IDS_AHEAD]], 1);
        stored_sizes[i] = last_sizes[batch->ids[i]];
        last_sizes[batch->ids[i]] = batch->requests.sizes[i];
    }
    return STACKDIST_OK;
}

stackdist_status sd_simulation_push(sd_simulation *simulation, const sd_requests *requests,
                                    uint64_t *stored_sizes, stackdist_error *error) {
    const size_t count = requests->count;
    SD_TRY(sd_pages_grow(&simulation->ids, (count + SD_IDS_AHEAD) * sizeof(uint32_t), error));
    uint32_t *ids = simulation->ids.data;
    SD_TRY(sd_key_index_number(&simulation->index, requests->keys, count, ids, error));
    simulation->batch = (sd_numbered){*requests, ids, simulation->index.table.key_count};
    sd_pool_run(simulation->plan.pool, run_unit, simulation, simulation->unit_count);
    for (size_t i = 0; i < sd_pool_size(simulation->plan.pool); i++)
        SD_TRY(sd_pass_error(&simulation->failures[i], error));
    return stored_sizes ? exchange_sizes(simulation, stored_sizes, error) : STACKDIST_OK;
}

uint64_t sd_simulation_key_count(const sd_simulation *simulation) {
    return simulation->index.table.key_count;
}

const char *sd_simulation_hardware(const sd_simulation *simulation) {
    return simulation->plan.is_reference ? "" : simulation->index.steps->isa;
}

void sd_simulation_destroy(sd_simulation *simulation) {
    if (!simulation)
        return;
    for (unit *each = simulation->units; each < simulation->units + simulation->unit_count;
         each++) {
        if (each->plain)
            sd_plain_cache_release(each->plain);
        if (each->lane)
            sd_lane_release(each->lane);
        if (each->bits)
            sd_bit_caches_release(each->bits);
        free(each->plain);
        free(each->lane);
        free(each->bits);
    }
    free(simulation->units);
    free(simulation->failures);
    sd_key_index_release(&simulation->index);
    sd_pages_release(&simulation->ids);
    sd_pages_release(&simulation->last_sizes);
    free(simulation);
}
