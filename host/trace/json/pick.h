/* Picking the values at chosen paths out of a line. */
#ifndef SD_TRACE_JSON_PICK_H
#define SD_TRACE_JSON_PICK_H

#include "trace/json/walk.h"
#include "trace/table/layout.h"

/* A field is a path's number. The values that nobody wants go to one more. */
enum { SD_JSON_MOST_FIELDS = SD_ROLE_COUNT, SD_JSON_UNUSED = SD_JSON_MOST_FIELDS };

typedef struct sd_json_paths {
    size_t count;
    size_t lengths[SD_JSON_MOST_FIELDS];
    char texts[SD_JSON_MOST_FIELDS][SD_JSON_LONGEST_PATH];
} sd_json_paths;

static inline sd_span sd_json_path(const sd_json_paths *paths, size_t field) {
    return (sd_span){paths->texts[field], paths->texts[field] + paths->lengths[field]};
}

/* Returns the path's field, which it may have already. The path is not too long. */
size_t sd_add_json_path(sd_json_paths *paths, sd_span path);

typedef struct sd_json_picks {
    sd_json_value values[SD_JSON_MOST_FIELDS + 1]; /* SD_JSON_NULL for one that is missing */
    uint32_t found;                                /* a bit for each field */
    uint32_t repeated;
} sd_json_picks;

/* As sd_walk_json. With a `shape`, this also learns the line's, if that can be done. */
sd_json_end sd_pick_json(const sd_scanner *scanner, const sd_json_paths *paths, sd_span line,
                         sd_json_picks *picks, sd_json_shape *shape);

#endif
