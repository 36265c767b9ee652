/* ace, delay and platinum act like a coherent cache until a page proves to be contended: a read
 * makes a replica, and a write leaves the writer with the only copy. Then they freeze the page in
 * global memory, or where it is if there is none. They differ in when. */
#include "numa/policies.h"

#include "base/util.h"

typedef struct page_state {
    uint64_t invalidations;
    uint64_t invalidated_at; /* 0 if never */
    uint64_t frozen_until;
    uint16_t copies; /* 0 before the first reference */
    uint16_t home;   /* a memory that has one */
} page_state;

typedef struct memory_state {
    uint32_t waited; /* references that delay has served from elsewhere */
    bool has_copy;
} memory_state;

typedef struct page_view {
    sd_policy *policy;
    page_state *state;
    memory_state *memories;
} page_view;

const char *stackdist_numa_policy_name(size_t index) {
    static const char *const names[SD_POLICY_COUNT] = {
        "optimal",  "ace", "delay", "platinum", "first-touch", "interleave", "weighted-interleave",
        "balancing"};
    return index < SD_POLICY_COUNT ? names[index] : NULL;
}

void sd_policy_init(sd_policy *policy, sd_policy_id id, const sd_model *model,
                    const stackdist_numa_options *options) {
    uint64_t delay = options->delay ? SD_MIN(options->delay, UINT32_MAX) : 100;
    *policy = (sd_policy){
        .id = id,
        .model = model,
        .has_global = model->has_global,
        .invalidations = options->invalidations ? options->invalidations : 4,
        .delay = id == SD_DELAY ? delay : 0,
        .freeze_window = options->freeze_window ? options->freeze_window : 10000,
        .defrost_period = options->defrost_period ? options->defrost_period : 1000000,
        .pages.cell_size = sizeof(page_state),
        .memories.cell_size = sizeof(memory_state),
    };
}

static void copy_to(page_view page, size_t memory) {
    if (page.memories[memory].has_copy)
        return;
    if (memory == SD_GLOBAL || page.memories[SD_GLOBAL].has_copy)
        page.policy->bill.counts.global_moves++;
    else
        page.policy->bill.counts.remote_moves++;
    page.memories[memory] = (memory_state){.has_copy = true};
    page.state->copies++;
}

/* Whether leaving only this copy would take one from a processor. */
static bool would_invalidate(page_view page, size_t keeper) {
    unsigned harmless = page.memories[SD_GLOBAL].has_copy;
    harmless += keeper != SD_GLOBAL && page.memories[keeper].has_copy;
    return page.state->copies > harmless;
}

static void keep_only(page_view page, size_t keeper) {
    if (would_invalidate(page, keeper)) {
        page.state->invalidations++;
        page.state->invalidated_at = page.policy->now;
    }
    copy_to(page, keeper);
    for (size_t memory = 0; page.state->copies > 1; memory++) {
        if (memory != keeper && page.memories[memory].has_copy) {
            page.memories[memory].has_copy = false;
            page.state->copies--;
        }
    }
    page.state->home = (uint16_t)keeper;
}

static void freeze(page_view page, uint64_t until) {
    uint64_t invalidated_at = page.state->invalidated_at;
    keep_only(page, page.policy->has_global ? SD_GLOBAL : page.state->home);
    page.state->invalidated_at = invalidated_at;
    page.state->frozen_until = until;
}

static void handle_fault(page_view page, size_t processor, bool write) {
    const sd_policy *policy = page.policy;
    const page_state *state = page.state;
    memory_state *own = &page.memories[processor];
    if (!own->has_copy && own->waited < policy->delay) {
        own->waited++;
        if (write && state->copies > 1)
            keep_only(page, state->home);
    } else if (policy->id == SD_PLATINUM && !own->has_copy && state->invalidated_at != 0 &&
               policy->now - state->invalidated_at <= policy->freeze_window) {
        freeze(page, policy->now - policy->now % policy->defrost_period + policy->defrost_period);
    } else if (!write) {
        copy_to(page, processor);
    } else if (policy->id != SD_PLATINUM && state->invalidations >= policy->invalidations &&
               would_invalidate(page, processor)) {
        freeze(page, UINT64_MAX);
    } else {
        keep_only(page, processor);
    }
}

SD_INLINE void refer(page_view page, size_t actor, bool write, const bool on_topology) {
    sd_policy *policy = page.policy;
    size_t processor = on_topology ? sd_nearest_memory(policy->model, actor) : actor;
    policy->now++;
    if (page.state->copies == 0) {
        bool stays = policy->id == SD_FIRST_TOUCH;
        size_t home = policy->has_global && !stays ? SD_GLOBAL : processor;
        *page.state = (page_state){
            .frozen_until = stays ? UINT64_MAX : 0, .copies = 1, .home = (uint16_t)home};
        page.memories[home].has_copy = true;
    }
    if (policy->now >= page.state->frozen_until &&
        (!page.memories[processor].has_copy || (write && page.state->copies > 1)))
        handle_fault(page, processor, write);
    if (on_topology)
        sd_bill_references(&policy->bill, policy->model, actor, page.state->home, 1);
    else if (page.memories[processor].has_copy)
        policy->bill.counts.local_refs++;
    else if (page.memories[SD_GLOBAL].has_copy)
        policy->bill.counts.global_refs++;
    else
        policy->bill.counts.remote_refs++;
}

/* `on_topology` is a constant, so that other machines do not pay for the test. */
SD_INLINE void refer_all(sd_policy *policy, const sd_chunk *chunk, const bool on_topology) {
    for (size_t i = 0; i < chunk->count; i++) {
        page_view page = {policy, sd_grid_row(&policy->pages, chunk->pages[i]),
                          sd_grid_row(&policy->memories, chunk->pages[i])};
        refer(page, chunk->events[i] / 2, chunk->events[i] % 2, on_topology);
    }
}

stackdist_status sd_policy_push(sd_policy *policy, const sd_chunk *chunk, stackdist_error *error) {
    SD_TRY(sd_grid_grow(&policy->pages, chunk->page_count, 1, error));
    SD_TRY(sd_grid_grow(&policy->memories, chunk->page_count, chunk->column_count, error));
    if (policy->model->distances)
        refer_all(policy, chunk, true);
    else
        refer_all(policy, chunk, false);
    return STACKDIST_OK;
}

void sd_policy_release(sd_policy *policy) {
    sd_pages_release(&policy->pages.memory);
    sd_pages_release(&policy->memories.memory);
}
