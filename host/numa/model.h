/* The machine model, and the prices that the solvers work in. */
#ifndef SD_NUMA_MODEL_H
#define SD_NUMA_MODEL_H

#include "base/error.h"
#include "stackdist/numa.h"

/* A price is what a placement costs over all-local references, and then the counts that break a
 * tie. Prices add word by word and compare in this order. Global references follow from the rest,
 * and without global memory the first two words say everything. */
enum { SD_EXCESS, SD_MOVES, SD_REMOTE_MOVES, SD_REMOTE_REFS, SD_PRICE_WORDS };

typedef struct sd_price {
    int64_t word[SD_PRICE_WORDS];
} sd_price;

typedef struct sd_model {
    stackdist_machine machine;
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
                               stackdist_error *error);

/* The breakdown of `references` references at this price. */
stackdist_numa_cost sd_model_breakdown(const sd_model *model, sd_price price, uint64_t references);

/* Fills in counts->cost from its other fields. */
stackdist_status sd_model_total(const sd_model *model, stackdist_numa_cost *counts,
                                stackdist_error *error);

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
 * then a spare, which is a processor that has made no reference yet. */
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

#endif
