#include "commands/curve/comparison.h"

#include <string.h>

#include "commands/curve/rows.h"

enum { DECIMALS = 4, MOST_NAMED = 3 };

static stackdist_value ratio_of(const sd_measurement *measured, double hits) {
    return stackdist_real(hits / (double)measured->curve->references, DECIMALS);
}

static bool is_optimum(const sd_policy_curve *own) {
    return strcmp(own->policy, sd_opt_policy.name) == 0;
}

/* Those with this many hits. */
static const char *name_best(sd_run *run, const sd_measurement *measured, uint64_t size,
                             uint64_t hits) {
    const char *names = "";
    size_t count = 0;
    for (const sd_policy_curve *own = measured->curves;
         own < measured->curves + measured->curve_count; own++)
        if (!is_optimum(own) && stackdist_curve_hits(own->curve, size) == hits)
            names = sd_arena_format(&run->arena, "%s%s%s", names, count++ ? "," : "", own->policy);
    return count > MOST_NAMED ? sd_arena_format(&run->arena, "%zu tie", count) : names;
}

static void put_row(sd_run *run, const sd_measurement *measured, uint64_t size,
                    stackdist_table *table) {
    uint64_t best = 0;
    uint64_t optimum = STACKDIST_UNKNOWN;
    stackdist_table_put(table, "size", stackdist_count(size));
    for (const sd_policy_curve *own = measured->curves;
         own < measured->curves + measured->curve_count; own++) {
        const uint64_t hits = stackdist_curve_hits(own->curve, size);
        stackdist_table_put(table, own->policy, ratio_of(measured, (double)hits));
        if (is_optimum(own))
            optimum = hits;
        else
            best = SD_MAX(best, hits);
    }
    stackdist_table_put(table, "best", stackdist_text(name_best(run, measured, size, best)));
    if (optimum != STACKDIST_UNKNOWN)
        stackdist_table_put(table, "below_opt", ratio_of(measured, (double)optimum - (double)best));
    stackdist_table_end_row(table);
}

stackdist_status sd_write_comparison(sd_run *run, const sd_measurement *measured,
                                     stackdist_error *error) {
    const uint64_t *sizes = NULL;
    size_t count = 0;
    SD_TRY(sd_sizes_of_rows(run, measured, measured->curve, &sizes, &count, error));
    stackdist_table *table = NULL;
    SD_TRY(stackdist_table_create(&table, error));
    for (size_t i = 0; i < count; i++)
        put_row(run, measured, sizes[i], table);
    fprintf(run->output.file, "hit ratio by cache size in %s, and the best policy at each\n",
            sd_size_unit(measured));
    stackdist_status status =
        stackdist_tables_write(&table, 1, STACKDIST_STYLE_TEXT, run->output.file, error);
    stackdist_table_destroy(table);
    return status;
}
