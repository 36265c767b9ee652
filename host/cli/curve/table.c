#include "cli/curve/table.h"

#include <math.h>

#include "cli/common/output.h"

enum { LARGE_OBJECTS_IN_A_CACHE = 100 };

/* A row's size is STACKDIST_UNKNOWN for a target that no size reaches. Its other cells are then for
 * the largest cache. */
typedef struct row {
    uint64_t size;
    double target;
} row;

static void put_traffic(stackdist_table *table, const measurement *measured, uint64_t size,
                        uint64_t misses, curve_columns shown) {
    stackdist_writeback_counts counts;
    check(stackdist_writebacks_at(measured->writebacks, size, &counts, &failure));
    uint64_t traffic = misses + counts.writebacks;
    stackdist_table_put(table, "writebacks", stackdist_count(counts.writebacks));
    stackdist_table_put(table, "dirty_at_end", stackdist_count(counts.dirty_at_end));
    stackdist_table_put(table, "traffic", stackdist_count(traffic));
    if (shown.size_bytes)
        stackdist_table_put(table, "traffic_bytes", in_bytes(traffic, measured->block_size));
    if (shown.operations)
        stackdist_table_put(table, "bytes_per_operation",
                            stackdist_real((double)traffic * (double)measured->block_size /
                                               (double)shown.operations,
                                           RATIO_DECIMALS));
}

static void put_row(stackdist_table *table, const measurement *measured, const stackdist_curve *lru,
                    row own, curve_columns shown) {
    const stackdist_curve *curve = measured->curve;
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    uint64_t size = own.size == STACKDIST_UNKNOWN ? stackdist_curve_extent(curve) : own.size;
    uint64_t references = stackdist_curve_references(curve);
    uint64_t hits = stackdist_curve_hits(curve, size);
    put_hits(table, own.size, hits, references);
    if (shown.object_bytes) {
        uint64_t missed =
            totals ? totals->requested_bytes - stackdist_curve_hit_bytes(curve, size) : UINT64_MAX;
        stackdist_table_put(table, "missed_bytes", stackdist_count(missed));
        stackdist_table_put(table, "byte_miss_ratio",
                            ratio(missed, totals ? totals->requested_bytes : 0));
    }
    if (shown.size_bytes)
        stackdist_table_put(table, "size_bytes",
                            in_bytes(own.size, totals ? 1 : measured->block_size));
    if (measured->writebacks)
        put_traffic(table, measured, size, references - hits, shown);
    if (lru) {
        stackdist_table_put(table, "policy", stackdist_text(measured->policy));
        stackdist_table_put(
            table, "headroom",
            ratio(stackdist_curve_hits(measured->opt_curve, size) - stackdist_curve_hits(lru, size),
                  references));
    }
    if (stackdist_curve_sampling(curve))
        stackdist_table_put(table, "estimated_at_rate",
                            stackdist_real(stackdist_curve_sampling(curve)->rate, RATIO_DECIMALS));
    if (shown.targets)
        stackdist_table_put(table, "target_hit_ratio", stackdist_real(own.target, RATIO_DECIMALS));
    if (shown.trace)
        stackdist_table_put(table, "trace", stackdist_text(measured->path));
    stackdist_table_end_row(table);
}

static void note_caveats(const measurement *measured, uint64_t least_size, bool for_targets) {
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(measured->curve);
    const stackdist_sampling *sampling = stackdist_curve_sampling(measured->curve);
    if (totals && totals->shrinks > 0)
        note("%s: %s references made an object smaller, so a real LRU cache may hit less",
             measured->path, grouped(totals->shrinks).text);
    /* A cache too small for a large object may reach a target by doing without it. */
    uint64_t margin = for_targets && !measured->max_object_size ? LARGE_OBJECTS_IN_A_CACHE : 1;
    if (totals && least_size / margin < totals->largest_object)
        note("%s: the largest object has %s bytes; at sizes below that, it counts as emptying the "
             "cache. --max-object-size keeps large objects out",
             measured->path, grouped(totals->largest_object).text);
    if (totals && totals->bypassed_references > 0)
        note("%s: %s references were past --max-object-size; they are misses, and not among the "
             "distinct keys or bytes",
             measured->path, grouped(totals->bypassed_references).text);
    if (sampling)
        note("%s: this is an estimate, from keys sampled at the rate %.3g: %s in all",
             measured->path, sampling->rate, grouped(sampling->keys).text);
    if (sampling && least_size < sampling->least_reliable_size)
        note("%s: warning: the sample is too small for sizes below %s %s", measured->path,
             grouped(sampling->least_reliable_size).text, size_unit(measured));
}

static row row_for_target(const measurement *measured, double target) {
    uint64_t size = stackdist_curve_size_for(measured->curve, target);
    if (size != 0)
        return (row){size, target};
    bool bounded = stackdist_curve_distinct_keys(measured->curve) == STACKDIST_UNKNOWN;
    note("%s: %sno %s cache%s reaches the hit ratio %g; that row has no size, and shows the most "
         "there is",
         measured->path, stackdist_curve_sampling(measured->curve) ? "by the estimate, " : "",
         measured->policy, bounded ? " up to the maximum size" : "", target);
    return (row){STACKDIST_UNKNOWN, target};
}

stackdist_table *tabulate_curve(const measurement *measured, const stackdist_curve *lru,
                                curve_columns shown) {
    const uint64_t *sizes = NULL;
    size_t count = shown.targets ? shown.targets->count : 0;
    if (!shown.targets)
        check(stackdist_sizes_resolve(measured->sizes, measured->curve, &sizes, &count, &failure));
    stackdist_table *table = new_table();
    add_measurement_facts(table, measured);
    /* With no hits, `all` has no rows; the header is still due. */
    put_row(table, measured, lru, (row){1, NAN}, shown);
    stackdist_table_clear_rows(table);
    uint64_t least_size = UINT64_MAX;
    for (size_t i = 0; i < count; i++) {
        row own = shown.targets ? row_for_target(measured, shown.targets->items[i])
                                : (row){sizes[i], NAN};
        put_row(table, measured, lru, own, shown);
        least_size = own.size < least_size ? own.size : least_size;
    }
    note_caveats(measured, least_size, shown.targets);
    return table;
}
