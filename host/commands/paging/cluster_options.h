/* The options of `paging cluster`. */
#ifndef SD_COMMANDS_PAGING_CLUSTER_OPTIONS_H
#define SD_COMMANDS_PAGING_CLUSTER_OPTIONS_H

#include "commands/paging/common.h"
#include "stackdist/cluster.h"

typedef struct sd_cluster_settings {
    stackdist_cluster_options model;
    sd_numbers policies;
    const char *memory;
    const char *idle_memory;
    uint64_t idle_nodes;
    sd_reals skews;
    uint64_t shared_pages;
} sd_cluster_settings;

void sd_declare_cluster_options(sd_run *run, sd_cluster_settings *given);
stackdist_status sd_settle_cluster_options(sd_run *run, sd_cluster_settings *given,
                                           stackdist_error *error);

#endif
