/* The shapes of recent lines. A program logs a few kinds of line again and again, so comparing the
 * text between values takes the place of parsing names and looking them up. */
#ifndef SD_TRACE_JSON_SHAPES_H
#define SD_TRACE_JSON_SHAPES_H

#include "trace/json/pick.h"

enum { SD_JSON_SHAPES = 8 };

/* Starts zeroed, and serves one set of paths. */
typedef struct sd_json_shapes {
    size_t latest; /* that a line had */
    size_t oldest;
    size_t misses; /* lines in a row that had none of them */
    uint32_t found[SD_JSON_SHAPES];
    sd_json_shape shapes[SD_JSON_SHAPES];
} sd_json_shapes;

/* For sd_pick_by_shape. */
bool sd_pick_by_other_shape(sd_json_shapes *known, const sd_scanner *scanner,
                            const sd_json_paths *paths, sd_span line, sd_json_picks *picks);

SD_INLINE bool sd_fits_shape(sd_json_shapes *known, size_t index, const sd_scanner *scanner,
                             sd_span line, sd_json_picks *picks) {
    const sd_json_shape *shape = &known->shapes[index];
    if (SD_UNLIKELY(shape->step_count == 0 ||
                    !scanner->fit_json(shape, line.at, line.end, picks->values)))
        return false;
    picks->found = known->found[index];
    known->latest = index;
    known->misses = 0;
    return true;
}

/* As sd_pick_json, but sets only the values that it finds. False for a line that is malformed or
 * repeats a field. */
SD_INLINE bool sd_pick_by_shape(sd_json_shapes *known, const sd_scanner *scanner,
                                const sd_json_paths *paths, sd_span line, sd_json_picks *picks) {
    return sd_fits_shape(known, known->latest, scanner, line, picks) ||
           sd_pick_by_other_shape(known, scanner, paths, line, picks);
}

#endif
