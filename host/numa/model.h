/* The machine model, and the prices that the solvers work in. */
#ifndef SD_NUMA_MODEL_H
#define SD_NUMA_MODEL_H

#include "base/error.h"
#include "stackdist/numa.h"

#define SD_MAX_COST ((uint64_t)1 << 56)
/* Above any sum of references, with room to add a few of itself. */
#define SD_NEVER ((uint64_t)1 << 60)

/* A price is what a placement costs over all-local references, and then the counts that break a
 * tie. Prices add word by word and compare in this order. Global references follow from the rest,
 * and without global memory the first two words say everything. */
enum { SD_EXCESS, SD_MOVES, SD_REMOTE_MOVES, SD_REMOTE_REFS, SD_PRICE_WORDS };

/* A topology has no global memory, but its remote references do not follow from their cost. */
enum { SD_TOPOLOGY_REMOTE_REFS = SD_MOVES + 1, SD_TOPOLOGY_WORDS };

typedef struct sd_price {
    int64_t word[SD_PRICE_WORDS];
} sd_price;

/* A topology's nodes have fixed columns, and those with memory come first. */
typedef struct sd_distances {
    size_t memory_count;
    size_t node_count;
    /* For each column, a row of what its references to each memory cost over a local one. The last
     * memory is repeated up to `stride`, so that rows are whole vectors. */
    int64_t *excess;
    size_t stride;
    uint16_t
        columns[STACKDIST_TOPOLOGY_MAX_NODES]; /* of the nodes, in the order of their numbers */
    uint16_t nearest[STACKDIST_TOPOLOGY_MAX_NODES + 1]; /* memory, by column */
} sd_distances;

typedef struct sd_model {
    stackdist_machine machine;
    uint64_t local_ref;
    const sd_distances *distances; /* NULL without a topology */
    bool has_global;
    /* All finite: an infinite cost is one just too high ever to be worth paying. */
    sd_price remote_ref;
    sd_price remote_move;
    sd_price global_ref;
    sd_price global_move;
    uint64_t max_references; /* up to which no price can overflow */
} sd_model;

/* Refuses a machine outside the model. */
stackdist_status sd_model_init(sd_model *model, const stackdist_machine *machine,
                               uint64_t local_ref, stackdist_error *error);

/* The breakdown of `references` references at this price. */
stackdist_numa_cost sd_model_breakdown(const sd_model *model, sd_price price, uint64_t references);

/* What a placement has done, before it is priced. */
typedef struct sd_bill {
    stackdist_numa_cost counts;
    uint64_t distance_excess; /* on a topology, what its references cost over local ones */
} sd_bill;

stackdist_status sd_model_total(const sd_model *model, const sd_bill *bill,
                                stackdist_numa_cost *cost, stackdist_error *error);

static inline sd_price sd_price_add(sd_price a, sd_price b) {
    for (int w = 0; w < SD_PRICE_WORDS; w++)
        a.word[w] += b.word[w];
    return a;
}

static inline sd_price sd_price_subtract(sd_price a, sd_price b) {
    for (int w = 0; w < SD_PRICE_WORDS; w++)
        a.word[w] -= b.word[w];
    return a;
}

static inline sd_price sd_price_times(sd_price a, int64_t count) {
    for (int w = 0; w < SD_PRICE_WORDS; w++)
        a.word[w] *= count;
    return a;
}

static inline bool sd_price_less(sd_price a, sd_price b) {
    for (int w = 0; w < SD_PRICE_WORDS; w++)
        if (a.word[w] != b.word[w])
            return a.word[w] < b.word[w];
    return false;
}

/* A memory's column in a page's row: global memory, then each processor in order of appearance,
 * then a spare, which is a processor that has made no reference yet. Where processors are grouped
 * into nodes, each node counts as one processor. */
enum { SD_GLOBAL = 0, SD_FIRST_PROCESSOR = 1 };

/* A reference to a page: its processor's column, doubled, plus one for a write. */
typedef uint16_t sd_event;

/* A write by nobody. It ends the last run of reads, and costs nothing. */
#define SD_FINAL_EVENT ((sd_event)1)

/* What the optimum knows of one page and one memory. */
typedef struct sd_column {
    sd_price price; /* the best with the page here at its latest write */
    int64_t reads;  /* by this processor since then */
} sd_column;

/* How many of a trace's `columns` can hold a page. */
static inline size_t sd_memory_columns(const sd_model *model, size_t columns) {
    return model->distances ? SD_FIRST_PROCESSOR + model->distances->memory_count : columns;
}

static inline size_t sd_nearest_memory(const sd_model *model, size_t column) {
    return model->distances ? model->distances->nearest[column] : column;
}

static inline int64_t sd_distance_excess(const sd_model *model, size_t column, size_t memory) {
    const sd_distances *distances = model->distances;
    return distances ? distances->excess[column * distances->stride + memory - SD_FIRST_PROCESSOR]
                     : 0;
}

/* Bills references to a page whose one copy is in a processor's memory. */
static inline void sd_bill_references(sd_bill *bill, const sd_model *model, size_t column,
                                      size_t memory, uint64_t count) {
    bill->counts.local_refs += column == memory ? count : 0;
    bill->counts.remote_refs += column == memory ? 0 : count;
    bill->distance_excess += count * (uint64_t)sd_distance_excess(model, column, memory);
}

#endif
