/* Footprints add: in a window of the interleaved trace, each program has a window of its own, in
 * proportion to its rate. The model finds the window whose footprints together fill the cache.
 *
 * For the exact figure, each reference is linked to its key's previous and next one. An LRU cache
 * is then just the time of its oldest key, which only moves forward. */
#include "stackdist/corun.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/partition.h"
#include "base/memory.h"
#include "base/need.h"
#include "base/respell.h"
#include "base/util.h"
#include "stackdist/footprint.h"
#include "vector/key_index.h"

enum { ROUND = 1 << 15 };

typedef struct program {
    double rate;
    uint64_t references;
    sd_key_index index;
    stackdist_footprint *footprint;
    stackdist_profiler *alone;
} program;

/* Times count from 1, and 0 is none. */
typedef struct links {
    uint32_t previous;
    uint32_t next;
} links;

struct stackdist_corun {
    bool flags_in_messages;
    size_t count;
    program programs[STACKDIST_MAX_PROGRAMS];
    stackdist_curve *curves[STACKDIST_MAX_PROGRAMS];
    stackdist_profiler *together;
    stackdist_curve *shared; /* NULL until the run ends */
    sd_key_index times;
    sd_pages links;  /* by time */
    sd_pages owners; /* a byte for each time */
    uint64_t keys[ROUND];
    uint32_t numbers[ROUND];
};

static stackdist_status start(stackdist_corun *corun, const stackdist_corun_options *given,
                              stackdist_error *error) {
    stackdist_corun_options options;
    stackdist_profiler_options engine;
    SD_TRY(sd_read_options(&options, sizeof options, given, error));
    SD_TRY(sd_read_options(&engine, sizeof engine, options.engine, error));
    corun->flags_in_messages = engine.flags_in_messages;
    /* The handles inside keep the flags; a message is respelled as it leaves this one. */
    engine = (stackdist_profiler_options){.struct_size = sizeof engine,
                                          .engine = "cpu",
                                          .isa = engine.isa,
                                          .threads = engine.threads,
                                          .pool = engine.pool,
                                          .flags_in_messages = true};
    if (options.program_count == 0 || options.program_count > STACKDIST_MAX_PROGRAMS)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "a co-run has 1 to %d programs",
                       STACKDIST_MAX_PROGRAMS);
    corun->count = options.program_count;
    SD_TRY(sd_key_index_init(&corun->times, engine.isa, error));
    SD_TRY(stackdist_profiler_create(&engine, &corun->together, error));
    engine.threads = 1;
    for (size_t i = 0; i < corun->count; i++) {
        program *own = &corun->programs[i];
        own->rate = options.rates ? options.rates[i] : 1;
        if (!(own->rate >= 1e-100 && own->rate <= 1e100))
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "--rates are above 0: from 1e-100 to 1e100");
        SD_TRY(sd_key_index_init(&own->index, engine.isa, error));
        SD_TRY(stackdist_footprint_create(&engine, &own->footprint, error));
        SD_TRY(stackdist_profiler_create(&engine, &own->alone, error));
    }
    return STACKDIST_OK;
}

stackdist_status stackdist_corun_create(const stackdist_corun_options *options,
                                        stackdist_corun **corun, stackdist_error *error) {
    SD_NEED(corun, error);
    SD_TRY(SD_ALLOCATE(*corun, 1, error));
    stackdist_status status = start(*corun, options, error);
    if (status != STACKDIST_OK) {
        sd_respell_failure(status, (*corun)->flags_in_messages, error);
        stackdist_corun_destroy(*corun);
        *corun = NULL;
    }
    return status;
}

static size_t whose_turn(const stackdist_corun *corun, const size_t *taken) {
    size_t first = 0;
    double soonest = INFINITY;
    for (size_t i = 0; i < corun->count; i++) {
        double time =
            ((double)(corun->programs[i].references + taken[i]) + 0.5) / corun->programs[i].rate;
        first = time < soonest ? i : first;
        soonest = SD_MIN(time, soonest);
    }
    return first;
}

/* Runs the `count` references whose owners are already written, and `taken` of each span. */
static stackdist_status run_round(stackdist_corun *corun, stackdist_key_span *spans,
                                  const size_t *taken, size_t count, stackdist_error *error) {
    const uint32_t *numbers[STACKDIST_MAX_PROGRAMS] = {0};
    for (size_t i = 0, first = 0; i < corun->count; first += taken[i++]) {
        program *own = &corun->programs[i];
        numbers[i] = corun->numbers + first;
        if (taken[i] == 0)
            continue;
        SD_TRY(sd_key_index_number(&own->index, spans[i].keys, taken[i], corun->numbers + first,
                                   error));
        SD_TRY(stackdist_footprint_push(own->footprint, spans[i].keys, taken[i], error));
        SD_TRY(stackdist_profiler_push(own->alone, spans[i].keys, taken[i], NULL, error));
        own->references += taken[i];
        spans[i] = (stackdist_key_span){spans[i].keys + taken[i], spans[i].count - taken[i]};
    }
    uint32_t first_time = corun->times.now + 1;
    const uint8_t *owners = (const uint8_t *)corun->owners.data + first_time;
    for (size_t i = 0; i < count; i++)
        corun->keys[i] = (uint64_t)owners[i] << 32 | *numbers[owners[i]]++;
    uint32_t *previous = corun->numbers;
    SD_TRY(sd_key_index_exchange(&corun->times, corun->keys, count, previous, "corun", error));
    SD_TRY(sd_pages_grow(&corun->links, (first_time + count) * sizeof(links), error));
    links *all = corun->links.data;
    for (uint32_t i = 0; i < count; i++) {
        all[first_time + i].previous = previous[i];
        all[previous[i]].next = first_time + i;
    }
    return stackdist_profiler_push(corun->together, corun->keys, count, NULL, error);
}

stackdist_status stackdist_corun_push(stackdist_corun *corun, stackdist_key_span *spans,
                                      size_t *starved, stackdist_error *error) {
    SD_NEED(corun, error);
    SD_NEED(spans, error);
    SD_NEED(starved, error);
    for (size_t i = 0; i < corun->count; i++)
        SD_NEED_ARRAY(spans[i].keys, spans[i].count, error);
    if (corun->shared)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the co-run has ended");
    for (size_t count = ROUND; count == ROUND;) {
        size_t taken[STACKDIST_MAX_PROGRAMS] = {0};
        size_t first_time = (size_t)corun->times.now + 1;
        SD_TRY(sd_pages_grow(&corun->owners, first_time + ROUND, error));
        for (count = 0; count < ROUND; count++) {
            size_t turn = *starved = whose_turn(corun, taken);
            if (taken[turn] == spans[turn].count)
                break;
            ((uint8_t *)corun->owners.data)[first_time + count] = (uint8_t)turn;
            taken[turn]++;
        }
        SD_TRY(sd_respell_failure(run_round(corun, spans, taken, count, error),
                                  corun->flags_in_messages, error));
    }
    return STACKDIST_OK;
}

static stackdist_status take_curves(stackdist_corun *corun, stackdist_error *error) {
    for (size_t i = 0; i < corun->count; i++) {
        SD_TRY(stackdist_footprint_finish(corun->programs[i].footprint, error));
        SD_TRY(stackdist_profiler_curve(corun->programs[i].alone, &corun->curves[i], error));
    }
    return stackdist_profiler_curve(corun->together, &corun->shared, error);
}

stackdist_status stackdist_corun_finish(stackdist_corun *corun, const stackdist_curve **shared,
                                        stackdist_error *error) {
    SD_NEED(shared, error);
    *shared = NULL;
    SD_NEED(corun, error);
    if (!corun->shared)
        SD_TRY(sd_respell_failure(take_curves(corun, error), corun->flags_in_messages, error));
    *shared = corun->shared;
    return STACKDIST_OK;
}

/* A program's part of a window of the whole run may end in a fraction of a reference. */
static double footprint_within(const stackdist_corun *corun, size_t i, uint64_t window,
                               uint64_t *own_window) {
    const program *own = &corun->programs[i];
    uint64_t all = SD_MAX(corun->times.now, 1);
    *own_window = window * own->references / all;
    double fraction = (double)(window * own->references % all) / (double)all;
    double below = stackdist_footprint_at(own->footprint, *own_window);
    return below + fraction * (stackdist_footprint_at(own->footprint, *own_window + 1) - below);
}

static double joint_footprint(const stackdist_corun *corun, uint64_t window) {
    double total = 0;
    uint64_t own_window = 0;
    for (size_t i = 0; i < corun->count; i++)
        total += footprint_within(corun, i, window, &own_window);
    return total;
}

static void predict(const stackdist_corun *corun, uint64_t size, stackdist_corun_result *results) {
    /* One reference always fits, however the fractions round. */
    uint64_t window = 1;
    for (uint64_t high = corun->times.now; window < high;) {
        uint64_t middle = high - (high - window) / 2;
        if (joint_footprint(corun, middle) <= (double)size)
            window = middle;
        else
            high = middle - 1;
    }
    for (size_t i = 0; i < corun->count; i++) {
        uint64_t own_window = 0;
        results[i].predicted_share =
            footprint_within(corun, i, window, &own_window) / joint_footprint(corun, window);
        results[i].predicted_misses =
            stackdist_footprint_misses(corun->programs[i].footprint, own_window);
    }
}

static void simulate(const stackdist_corun *corun, uint64_t size, stackdist_corun_result *results) {
    const links *all = corun->links.data;
    const uint8_t *owners = corun->owners.data;
    uint64_t end = (uint64_t)corun->times.now + 1;
    /* A key that comes or goes adds or takes the time left, from when the cache is full. */
    uint64_t held[STACKDIST_MAX_PROGRAMS] = {0};
    uint64_t cached = 0;
    uint64_t now = 1;
    for (; now < end && cached < size; now++) {
        bool misses = all[now].previous == 0;
        cached += misses;
        results[owners[now]].misses += misses;
    }
    uint64_t full_time = end - now + 1;
    for (size_t i = 0; i < corun->count; i++)
        held[i] = results[i].misses * full_time;
    for (uint64_t oldest = 1; now < end; now++) {
        if (all[now].previous >= oldest)
            continue;
        while (all[oldest].next != 0 && all[oldest].next < now)
            oldest++;
        results[owners[now]].misses++;
        held[owners[now]] += end - now;
        held[owners[oldest++]] -= end - now;
    }
    for (size_t i = 0; i < corun->count; i++)
        results[i].share = (double)held[i] / (double)(cached * full_time);
}

stackdist_status stackdist_corun_results(const stackdist_corun *corun, uint64_t size,
                                         stackdist_corun_result *results, stackdist_error *error) {
    SD_NEED(corun, error);
    SD_NEED(results, error);
    if (!corun->shared || size == 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "results need a finished co-run, and a size of at least 1");
    uint64_t sizes[STACKDIST_MAX_PROGRAMS];
    uint64_t step = 1;
    SD_TRY(sd_best_partition(corun->curves, corun->count, size, sizes, &step, error));
    for (size_t i = 0; i < corun->count; i++) {
        uint64_t references = corun->programs[i].references;
        results[i] = (stackdist_corun_result){
            .references = references,
            .partition_size = sizes[i],
            .partition_misses = references - stackdist_curve_hits(corun->curves[i], sizes[i]),
            .partition_step = step};
    }
    predict(corun, size, results);
    simulate(corun, size, results);
    return STACKDIST_OK;
}

void stackdist_corun_destroy(stackdist_corun *corun) {
    if (!corun)
        return;
    for (size_t i = 0; i < corun->count; i++) {
        sd_key_index_release(&corun->programs[i].index);
        stackdist_footprint_destroy(corun->programs[i].footprint);
        stackdist_profiler_destroy(corun->programs[i].alone);
        stackdist_curve_destroy(corun->curves[i]);
    }
    stackdist_profiler_destroy(corun->together);
    stackdist_curve_destroy(corun->shared);
    sd_key_index_release(&corun->times);
    sd_pages_release(&corun->links);
    sd_pages_release(&corun->owners);
    free(corun);
}
