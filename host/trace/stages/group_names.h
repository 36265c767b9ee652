/* The groups of a whole trace, numbered from 0. One thread at a time adds to them, ahead of the
 * caller, who may ask for names meanwhile. */
#ifndef SD_TRACE_STAGES_GROUP_NAMES_H
#define SD_TRACE_STAGES_GROUP_NAMES_H

#include "trace/text/span.h"

typedef struct sd_group_names sd_group_names;

stackdist_status sd_group_names_create(sd_group_names **groups, stackdist_error *error);
void sd_group_names_destroy(sd_group_names *groups);

stackdist_status sd_number_group(sd_group_names *groups, sd_span name, uint32_t *group,
                                 stackdist_error *error);

/* It is terminated, and lasts as long as the groups. NULL if there is no such group. */
const char *sd_group_name(sd_group_names *groups, uint32_t group, size_t *length);

#endif
