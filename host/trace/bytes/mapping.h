/* A whole file in memory, of which only the part in use stays resident. */
#ifndef SD_TRACE_BYTES_MAPPING_H
#define SD_TRACE_BYTES_MAPPING_H

#include "trace/bytes/source.h"

typedef struct sd_mapping {
    char *data; /* NULL if the file could not be mapped */
    size_t size;
    size_t forgotten;
} sd_mapping;

void sd_map_file(const sd_file_source *file, sd_mapping *mapping);
void sd_mapping_forget_before(sd_mapping *mapping, size_t offset);
void sd_unmap_file(sd_mapping *mapping);

#endif
