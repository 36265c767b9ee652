/* A parser's own numbers for the names of groups. They last from chunk to chunk, since the same few
 * come again and again. stages/groups.c turns them into the numbers of the whole trace. */
#ifndef SD_TRACE_RECORDS_GROUPS_H
#define SD_TRACE_RECORDS_GROUPS_H

#include "base/key_map.h"
#include "trace/text/names.h"
#include "trace/text/span.h"

enum { SD_RECENT_GROUP_BITS = 12 };

/* A name of up to 16 bytes, or a number. */
typedef struct sd_group_tag {
    uint64_t first;
    uint64_t last;
    uint32_t kind; /* the name's length plus one, or SD_NUMBERED_GROUP */
    uint32_t group;
} sd_group_tag;

enum { SD_NUMBERED_GROUP = 32 };

typedef struct sd_local_groups {
    sd_names names;
    uint32_t *in_trace; /* for each: its number in the trace plus one, or 0 if it has none yet */
    size_t capacity;
    sd_key_map by_address; /* of instructions: their groups, plus one */
    sd_group_tag recent[1 << SD_RECENT_GROUP_BITS];
} sd_local_groups;

/* Before a chunk. `*groups` starts as NULL. */
stackdist_status sd_prepare_local_groups(sd_local_groups **groups, stackdist_error *error);
void sd_destroy_local_groups(sd_local_groups *groups);

stackdist_status sd_find_group(sd_local_groups *groups, sd_span name, uint32_t *group,
                               stackdist_error *error);

/* The reverse. */
sd_span sd_local_group_name(const sd_local_groups *groups, uint32_t group);

/* Sets `*group` if the tag is recent. Otherwise returns the place to remember it in. */
SD_INLINE sd_group_tag *sd_recall_group(sd_local_groups *groups, sd_group_tag tag,
                                        uint32_t *group) {
    uint64_t mixed = (tag.first * SD_HASH_MULTIPLIER + __builtin_bswap64(tag.last));
    sd_group_tag *place =
        &groups->recent[mixed * SD_HASH_MULTIPLIER >> (64 - SD_RECENT_GROUP_BITS)];
    *group = place->group;
    return (place->first ^ tag.first) | (place->last ^ tag.last) | (place->kind ^ tag.kind) ? place
                                                                                            : NULL;
}

/* As sd_find_group, but quick. The eight bytes before the name's end can be read. */
SD_INLINE stackdist_status sd_group_named(sd_local_groups *groups, sd_span name, uint32_t *group,
                                          stackdist_error *error) {
    size_t length = sd_length(name);
    if (SD_UNLIKELY(length > 16))
        return sd_find_group(groups, name, group, error);
    sd_group_tag tag = {length > 8 ? sd_load_u64(name.at) : 0,
                        sd_load_digits(name.end, SD_MIN(length, 8)), (uint32_t)length + 1, 0};
    sd_group_tag *place = sd_recall_group(groups, tag, group);
    if (!SD_UNLIKELY(place))
        return STACKDIST_OK;
    SD_TRY(sd_find_group(groups, name, group, error));
    tag.group = *group;
    *place = tag;
    return STACKDIST_OK;
}

/* The group whose name is this number in decimal. */
stackdist_status sd_group_numbered(sd_local_groups *groups, uint64_t number, uint32_t *group,
                                   stackdist_error *error);

#endif
