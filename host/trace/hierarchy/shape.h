/* The levels of one processor's caches, as --through gives them. */
#ifndef SD_TRACE_HIERARCHY_SHAPE_H
#define SD_TRACE_HIERARCHY_SHAPE_H

#include "base/error.h"

enum { SD_MOST_LEVELS = 8 };

typedef struct sd_cache_level {
    uint64_t sets;
    uint64_t ways;
} sd_cache_level;

typedef struct sd_hierarchy_shape {
    sd_cache_level levels[SD_MOST_LEVELS]; /* the nearest to the processor first */
    size_t level_count;
    uint64_t blocks; /* in all the levels */
} sd_hierarchy_shape;

/* The text is such as "64x8,1024x16". */
stackdist_status sd_parse_hierarchy(const char *text, sd_hierarchy_shape *shape,
                                    stackdist_error *error);

#endif
