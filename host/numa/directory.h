/* Numbering a trace's pages and processors as they first appear. */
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

typedef struct sd_directory {
    uint64_t page_size;
    sd_key_index pages;
    uint64_t *page_numbers;
    size_t page_capacity;
    sd_key_map columns;
    uint32_t processors[SD_FIRST_PROCESSOR + STACKDIST_NUMA_MAX_PROCESSORS]; /* by column */
    uint16_t recent_columns[SD_RECENT_PROCESSORS];
} sd_directory;

stackdist_status sd_directory_init(sd_directory *directory, uint64_t page_size, const char *isa,
                                   stackdist_error *error);
void sd_directory_release(sd_directory *directory);

/* Numbers up to SD_CHUNK references from `first` on, leaving out fetches. */
stackdist_status sd_directory_number(sd_directory *directory, const stackdist_batch *batch,
                                     size_t first, sd_chunk *chunk, stackdist_error *error);

static inline size_t sd_processor_count(const sd_directory *directory) {
    return sd_key_map_count(&directory->columns);
}

/* Writes the processors' columns in the order of their numbers. */
void sd_directory_order(const sd_directory *directory, uint16_t *columns);

#endif
