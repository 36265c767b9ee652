#include "trace/hierarchy/shape.h"

#include "trace/text/span.h"

/* A miss searches its whole set. */
enum { MOST_WAYS = 16384, MOST_BLOCKS = 1 << 26 };

static bool take_count(const char **text, uint64_t *count) {
    sd_span digits = {*text, *text + strspn(*text, "0123456789")};
    *text = digits.end;
    return sd_length(digits) > 0 && sd_parse_decimal(digits, count) && *count > 0;
}

static bool take_level(const char **text, sd_cache_level *level) {
    if (!take_count(text, &level->sets) || (**text != 'x' && **text != 'X'))
        return false;
    ++*text;
    return take_count(text, &level->ways) && (**text == ',' || **text == '\0');
}

stackdist_status sd_parse_hierarchy(const char *text, sd_hierarchy_shape *shape,
                                    stackdist_error *error) {
    *shape = (sd_hierarchy_shape){0};
    const char *at = text;
    do {
        sd_cache_level level;
        if (!take_level(&at, &level))
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "--through takes SETSxWAYS for each cache, both at least 1, such as "
                           "64x8,1024x16; not '%.80s'",
                           text);
        if (shape->level_count == SD_MOST_LEVELS || level.ways > MOST_WAYS ||
            level.sets > (MOST_BLOCKS - shape->blocks) / level.ways)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "--through takes up to %d caches of up to %d ways, with up to %d blocks "
                           "in all",
                           SD_MOST_LEVELS, MOST_WAYS, MOST_BLOCKS);
        shape->levels[shape->level_count++] = level;
        shape->blocks += level.sets * level.ways;
    } while (*at++ == ',');
    return STACKDIST_OK;
}
