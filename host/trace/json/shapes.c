#include "trace/json/shapes.h"

enum { PATIENCE = 2 * SD_JSON_SHAPES };

bool sd_pick_by_other_shape(sd_json_shapes *known, const sd_scanner *scanner,
                            const sd_json_paths *paths, sd_span line, sd_json_picks *picks) {
    /* Where no shape comes again, as when members are in a random order, few lines try them. */
    bool tries = known->misses < PATIENCE || known->misses % PATIENCE == 0;
    for (size_t i = 0; tries && i < SD_JSON_SHAPES; i++)
        if (i != known->latest && sd_fits_shape(known, i, scanner, line, picks))
            return true;
    known->misses++;
    sd_json_shape *learned = tries ? &known->shapes[known->oldest] : NULL;
    sd_json_end result = sd_pick_json(scanner, paths, line, picks, learned);
    if (learned && learned->step_count > 0) {
        known->found[known->oldest] = picks->found;
        known->latest = known->oldest;
        known->oldest = (known->oldest + 1) % SD_JSON_SHAPES;
    }
    return !sd_is_json_fault(result.kind) && !picks->repeated;
}
