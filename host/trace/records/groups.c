#include "trace/records/groups.h"

#include <stdlib.h>

#include "base/memory.h"

/* Each parser has its own copy of the names, so it starts afresh if they are very many. */
enum { MOST_KEPT = 1 << 16 };

stackdist_status sd_prepare_local_groups(sd_local_groups **groups, stackdist_error *error) {
    if (*groups && (*groups)->names.count <= MOST_KEPT)
        return STACKDIST_OK;
    sd_destroy_local_groups(*groups);
    *groups = NULL;
    SD_TRY(SD_ALLOCATE(*groups, 1, error));
    sd_names_init(&(*groups)->names);
    sd_key_map_init(&(*groups)->by_address, sizeof(uint32_t));
    return STACKDIST_OK;
}

void sd_destroy_local_groups(sd_local_groups *groups) {
    if (!groups)
        return;
    sd_names_release(&groups->names);
    sd_key_map_release(&groups->by_address);
    free(groups->in_trace);
    free(groups);
}

stackdist_status sd_find_group(sd_local_groups *groups, sd_span name, uint32_t *group,
                               stackdist_error *error) {
    size_t count = groups->names.count;
    SD_TRY(SD_RESERVE(groups->in_trace, groups->capacity, count + 1, error));
    groups->in_trace[count] = 0;
    uint64_t key = 0;
    SD_TRY(sd_name_key(&groups->names, (sd_name){SD_NAME_TEXT, name.at, sd_length(name)}, &key,
                       error));
    *group = (uint32_t)key - 1;
    return STACKDIST_OK;
}

sd_span sd_local_group_name(const sd_local_groups *groups, uint32_t group) {
    sd_name name = sd_name_numbered(&groups->names, group + 1);
    return (sd_span){name.bytes, name.bytes + name.length};
}

stackdist_status sd_group_numbered(sd_local_groups *groups, uint64_t number, uint32_t *group,
                                   stackdist_error *error) {
    sd_group_tag tag = {.first = number, .kind = SD_NUMBERED_GROUP};
    sd_group_tag *place = sd_recall_group(groups, tag, group);
    if (!SD_UNLIKELY(place))
        return STACKDIST_OK;
    char digits[24];
    char *end = digits + sizeof digits;
    SD_TRY(sd_find_group(groups, (sd_span){sd_digits_before(end, number), end}, group, error));
    tag.group = *group;
    *place = tag;
    return STACKDIST_OK;
}
