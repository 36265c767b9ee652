/* The options of `paging cluster`. */
#ifndef CLI_PAGING_CLUSTER_OPTIONS_H
#define CLI_PAGING_CLUSTER_OPTIONS_H

#include "cli/paging/common.h"

typedef struct cluster_settings {
    stackdist_cluster_options model;
    stackdist_trace_options reading;
    output out;
    number_list policies;
    const char *memory;
    const char *idle_memory;
    uint64_t idle_nodes;
    real_list skews;
    uint64_t shared_pages;
    word_list event_words;
    stackdist_cluster_event events[MAX_LIST_ITEMS];
} cluster_settings;

void parse_cluster_arguments(arguments *line, cluster_settings *given);

#endif
