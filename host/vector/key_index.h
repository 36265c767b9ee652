/* A key table and the vector loops that search it. An index gives either numbers or times, never
 * both. */
#ifndef SD_VECTOR_KEY_INDEX_H
#define SD_VECTOR_KEY_INDEX_H

#include "vector/isa.h"

typedef struct sd_key_index {
    const sd_cpu_steps *steps;
    sd_key_table table;
    uint32_t now; /* the latest time given */
} sd_key_index;

stackdist_status sd_key_index_init(sd_key_index *index, const char *isa, stackdist_error *error);
void sd_key_index_release(sd_key_index *index);

/* Numbers the keys from 0, in order of first appearance. */
stackdist_status sd_key_index_number(sd_key_index *index, const uint64_t *keys, size_t count,
                                     uint32_t *numbers, stackdist_error *error);

/* Gives the references the next times, which count from 1, and writes each key's previous time, or
 * 0. Past STACKDIST_MAX_HELD_REFERENCES it fails, and names `user`. */
stackdist_status sd_key_index_exchange(sd_key_index *index, const uint64_t *keys, size_t count,
                                       uint32_t *previous, const char *user,
                                       stackdist_error *error);

#endif
