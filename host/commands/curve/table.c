#include "commands/curve/table.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "run/cells.h"
#include "run/curve_facts.h"

enum { LARGE_OBJECTS_IN_A_CACHE = 100 };

typedef struct sheet {
    stackdist_table *table;
    const sd_measurement *measured;
    const char *trace;
    const char *policy;
    const stackdist_curve *curve;
    const stackdist_curve *lru; /* this and the next are NULL unless the run has that policy */
    const stackdist_curve *opt;
    sd_curve_columns shown;
} sheet;

/* A row's size is STACKDIST_UNKNOWN for a target that no size reaches. Its other cells are then for
 * the largest cache. */
typedef struct row {
    uint64_t size;
    double target;
} row;

static stackdist_status put_traffic(const sheet *at, uint64_t size, uint64_t misses,
                                    stackdist_error *error) {
    stackdist_table *table = at->table;
    uint64_t block_size = at->measured->input->facts.block_size;
    stackdist_writeback_counts counts;
    SD_TRY(stackdist_writebacks_at(at->measured->writebacks, size, &counts, error));
    uint64_t traffic = misses + counts.writebacks;
    stackdist_table_put(table, "writebacks", stackdist_count(counts.writebacks));
    stackdist_table_put(table, "dirty_at_end", stackdist_count(counts.dirty_at_end));
    stackdist_table_put(table, "traffic", stackdist_count(traffic));
    if (at->shown.size_bytes)
        stackdist_table_put(table, "traffic_bytes", sd_bytes_of(traffic, block_size));
    if (at->shown.operations)
        stackdist_table_put(
            table, "bytes_per_operation",
            stackdist_real((double)traffic * (double)block_size / (double)at->shown.operations,
                           SD_RATIO_DECIMALS));
    return STACKDIST_OK;
}

static stackdist_status put_row(const sheet *at, row own, stackdist_error *error) {
    stackdist_table *table = at->table;
    const stackdist_curve *curve = at->curve;
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    uint64_t size = own.size == STACKDIST_UNKNOWN ? stackdist_curve_extent(curve) : own.size;
    uint64_t references = stackdist_curve_references(curve);
    uint64_t hits = stackdist_curve_hits(curve, size);
    sd_put_hits(table, own.size, hits, references);
    if (at->shown.object_bytes) {
        uint64_t missed =
            totals ? totals->requested_bytes - stackdist_curve_hit_bytes(curve, size) : UINT64_MAX;
        stackdist_table_put(table, "missed_bytes", stackdist_count(missed));
        stackdist_table_put(table, "byte_miss_ratio",
                            sd_ratio(missed, totals ? totals->requested_bytes : 0));
    }
    if (at->shown.tokens) {
        uint64_t tokens = stackdist_curve_hits(at->measured->tokens, size);
        stackdist_table_put(table, "hit_tokens", stackdist_count(tokens));
        stackdist_table_put(table, "token_hit_ratio",
                            sd_ratio(tokens, stackdist_curve_references(at->measured->tokens)));
    }
    if (at->shown.size_bytes)
        stackdist_table_put(
            table, "size_bytes",
            sd_bytes_of(own.size, totals ? 1 : at->measured->input->facts.block_size));
    if (at->measured->writebacks)
        SD_TRY(put_traffic(at, size, references - hits, error));
    if (at->measured->curve_count > 1)
        stackdist_table_put(table, "policy", stackdist_text(at->policy));
    if (at->lru && at->opt)
        stackdist_table_put(
            table, "headroom",
            sd_ratio(stackdist_curve_hits(at->opt, size) - stackdist_curve_hits(at->lru, size),
                     references));
    if (stackdist_curve_sampling(curve))
        stackdist_table_put(
            table, "estimated_at_rate",
            stackdist_real(stackdist_curve_sampling(curve)->rate, SD_RATIO_DECIMALS));
    if (at->shown.targets)
        stackdist_table_put(table, "target_hit_ratio",
                            stackdist_real(own.target, SD_RATIO_DECIMALS));
    if (at->shown.trace)
        stackdist_table_put(table, "trace", stackdist_text(at->trace));
    stackdist_table_end_row(table);
    return STACKDIST_OK;
}

static void tell_of_limits(sd_run *run, const sheet *at, uint64_t least_size) {
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(at->curve);
    const stackdist_sampling *sampling = stackdist_curve_sampling(at->curve);
    if (at->measured->input->facts.has_object_sizes && !totals && !(run->wants & SD_OTHER_POLICY) &&
        !run->reading.size_column)
        sd_tell(run, "%s: sizes count objects; --bytes, or a unit as in 1G, makes them bytes",
                at->trace);
    if (totals && totals->shrinks > 0)
        sd_tell(run,
                "%s: warning: an object became smaller in %s reference%s, so a real LRU cache may "
                "hit less",
                at->trace, sd_grouped(totals->shrinks).text, totals->shrinks == 1 ? "" : "s");
    /* A cache too small for a large object may reach a target by doing without it. */
    uint64_t margin =
        at->shown.targets && !run->engine.max_object_size ? LARGE_OBJECTS_IN_A_CACHE : 1;
    if (totals && least_size / margin < totals->largest_object)
        sd_tell(run,
                "%s: warning: at sizes below %s bytes, the largest object counts as emptying the "
                "cache; --max-object-size keeps large objects out",
                at->trace, sd_grouped(totals->largest_object).text);
    if (totals && totals->bypassed_references > 0)
        sd_tell(run,
                "%s: %s references were past --max-object-size; they are misses, and not among the "
                "distinct keys or bytes",
                at->trace, sd_grouped(totals->bypassed_references).text);
    if (sampling)
        sd_tell(run, "%s: this is an estimate, from keys sampled at the rate %.3g: %s in all",
                at->trace, sampling->rate, sd_grouped(sampling->keys).text);
    if (sampling && least_size < sampling->least_reliable_size)
        sd_tell(run, "%s: warning: the sample is too small for sizes below %s %s", at->trace,
                sd_grouped(sampling->least_reliable_size).text, sd_size_unit(at->measured));
}

static row row_for_target(sd_run *run, const sheet *at, double target) {
    uint64_t size = stackdist_curve_size_for(at->curve, target);
    if (size != 0)
        return (row){size, target};
    bool bounded = stackdist_curve_distinct_keys(at->curve) == STACKDIST_UNKNOWN;
    sd_tell(
        run,
        "%s: %sno %s cache%s reaches the hit ratio %g; that row has no size, and shows the most "
        "there is",
        at->trace, stackdist_curve_sampling(at->curve) ? "by the estimate, " : "", at->policy,
        bounded ? " up to the maximum size" : "", target);
    return (row){STACKDIST_UNKNOWN, target};
}

static const stackdist_curve *curve_of(const sd_measurement *measured, const char *policy) {
    for (size_t i = 0; i < measured->curve_count; i++)
        if (strcmp(measured->curves[i].policy, policy) == 0)
            return measured->curves[i].curve;
    return NULL;
}

stackdist_status sd_tabulate_curve(sd_run *run, const sd_measurement *measured, size_t index,
                                   sd_curve_columns shown, stackdist_error *error) {
    const sheet at = {.table = sd_new_curve_table(run, measured, index),
                      .measured = measured,
                      .trace = measured->input->name,
                      .policy = measured->curves[index].policy,
                      .curve = measured->curves[index].curve,
                      .lru = curve_of(measured, "lru"),
                      .opt = curve_of(measured, "opt"),
                      .shown = shown};
    const uint64_t *sizes = NULL;
    size_t count = shown.targets ? shown.targets->count : 0;
    if (!shown.targets)
        SD_TRY(stackdist_sizes_resolve(measured->sizes, at.curve, &sizes, &count, error));
    /* With no hits, `all` has no rows; the header is still due. */
    SD_TRY(put_row(&at, (row){1, NAN}, error));
    stackdist_table_clear_rows(at.table);
    uint64_t least_size = UINT64_MAX;
    for (size_t i = 0; i < count; i++) {
        row own = shown.targets ? row_for_target(run, &at, shown.targets->items[i])
                                : (row){sizes[i], NAN};
        SD_TRY(put_row(&at, own, error));
        least_size = SD_MIN(least_size, own.size);
    }
    tell_of_limits(run, &at, least_size);
    return STACKDIST_OK;
}
