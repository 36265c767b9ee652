/* Compiled programs and measurements of devices, kept on disk between runs. Any trouble with the
 * cache only costs a build or a measurement. */
#ifndef SD_OPENCL_CACHE_H
#define SD_OPENCL_CACHE_H

#include <limits.h>

#include "opencl/api.h"

typedef struct sd_cache_entry {
    char path[PATH_MAX + 64]; /* empty if there is no cache */
    uint64_t key[2];
} sd_cache_entry;

/* The entry for these sources and options on this device and driver. */
void sd_cache_find(const sd_cl_identity *device, const char *const *sources, const char *options,
                   sd_cache_entry *entry);
/* The entry for what is known of this device and driver on a topic. */
void sd_cache_find_record(const sd_cl_identity *device, const char *topic, sd_cache_entry *entry);

/* The stored binary, for the caller to free; NULL if it is absent or damaged. */
unsigned char *sd_cache_load(const sd_cache_entry *entry, size_t *size);
void sd_cache_store(const sd_cache_entry *entry, const unsigned char *binary, size_t size);

#endif
