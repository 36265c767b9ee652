/* Numbering a trace's pages as they first appear, and finding the column of each processor's node.
 * Unless the options group them, every processor is a node of its own. */
#ifndef SD_NUMA_DIRECTORY_H
#define SD_NUMA_DIRECTORY_H

#include "base/key_map.h"
#include "numa/model.h"
#include "vector/key_index.h"

enum { SD_CHUNK = 2048, SD_RECENT_PROCESSORS = 1024 };

/* References, numbered. */
typedef struct sd_chunk {
    size_t count;
    size_t page_count; /* so far, these included */
    size_t column_count;
    uint32_t pages[SD_CHUNK];
    sd_event events[SD_CHUNK];
} sd_chunk;

typedef struct sd_recent_processor {
    uint32_t processor;
    uint16_t column; /* 0 if the entry is empty */
} sd_recent_processor;

typedef struct sd_directory {
    uint64_t page_size;
    sd_key_index pages;
    uint64_t *page_numbers;
    size_t page_capacity;
    sd_key_map columns; /* of the processors that have made a reference */
    sd_key_map listed;  /* the same, of those that a topology lists */
    bool has_topology;
    size_t modulus;                                          /* the option `nodes` */
    uint16_t residue_columns[STACKDIST_NUMA_MAX_PROCESSORS]; /* 0 for a node that has none yet */
    size_t node_count;                                       /* of those that have a column */
    size_t active_nodes;
    uint32_t
        nodes[SD_FIRST_PROCESSOR + STACKDIST_NUMA_MAX_PROCESSORS]; /* their numbers, by column */
    bool is_active[SD_FIRST_PROCESSOR + STACKDIST_NUMA_MAX_PROCESSORS];
    sd_recent_processor recent[SD_RECENT_PROCESSORS];
} sd_directory;

stackdist_status sd_directory_init(sd_directory *directory, const sd_model *model,
                                   const stackdist_numa_options *options, const char *isa,
                                   stackdist_error *error);
void sd_directory_release(sd_directory *directory);

/* Numbers up to SD_CHUNK references from `first` on, leaving out fetches. */
stackdist_status sd_directory_number(sd_directory *directory, const stackdist_batch *batch,
                                     size_t first, sd_chunk *chunk, stackdist_error *error);

/* Writes the nodes' columns in the order of their numbers. */
void sd_directory_order(const sd_directory *directory, uint16_t *columns);

#endif
