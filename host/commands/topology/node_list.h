/* A topology as it is put together from text. Errors give the cause alone. */
#ifndef SD_COMMANDS_TOPOLOGY_NODE_LIST_H
#define SD_COMMANDS_TOPOLOGY_NODE_LIST_H

#include "run/arena.h"
#include "stackdist/numa.h"
#include "trace/text/span.h"

/* Every number in a topology is below this. */
enum { SD_TOPOLOGY_NUMBERS = 1 << 16 };

typedef struct sd_node_list {
    sd_arena *arena;
    size_t count;
    stackdist_numa_node nodes[STACKDIST_TOPOLOGY_MAX_NODES];
    bool is_placed[SD_TOPOLOGY_NUMBERS]; /* by processor */
    /* The latest list that was parsed. */
    uint32_t numbers[SD_TOPOLOGY_NUMBERS];
    size_t number_count;
} sd_node_list;

#define SD_MALFORMED(error, ...) SD_FAIL((error), STACKDIST_ERROR_INPUT, __VA_ARGS__)

stackdist_status sd_read_small_number(sd_span word, const char *what, uint32_t *number,
                                      stackdist_error *error);

/* Parses such as "0 1 2" or "0-3,8" into list->numbers. */
stackdist_status sd_parse_ranges(sd_node_list *list, sd_span text, const char *what,
                                 stackdist_error *error);

/* Adds a node that has memory. `processors` is as for sd_parse_ranges. */
stackdist_status sd_add_node(sd_node_list *list, uint32_t number, sd_span processors,
                             stackdist_error *error);

/* Once every node has been added. */
stackdist_status sd_set_distances(sd_node_list *list, size_t index, sd_span row,
                                  stackdist_error *error);

#endif
