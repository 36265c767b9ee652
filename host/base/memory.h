/* Checked heap allocation. Whatever these return is released with free(). */
#ifndef SD_BASE_MEMORY_H
#define SD_BASE_MEMORY_H

#include "base/error.h"

/* Points `pointer` at `count` zeroed elements, and has a stackdist_status as its value. */
#define SD_ALLOCATE(pointer, count, error)                                                         \
    (((pointer) = sd_allocate((count), sizeof *(pointer), (error))) ? STACKDIST_OK                 \
                                                                    : STACKDIST_ERROR_MEMORY)

/* Grows the array `pointer`, of `capacity` elements, to hold `needed`. New elements are not
 * cleared, and a failure leaves the array as it was. */
#define SD_RESERVE(pointer, capacity, needed, error)                                               \
    ((needed) <= (capacity)                                                                        \
         ? STACKDIST_OK                                                                            \
         : sd_grow_array(&(pointer), &(capacity), (needed), sizeof *(pointer), (error)))

void *sd_allocate(size_t count, size_t size, stackdist_error *error);
stackdist_status sd_grow_array(void *array_address, size_t *capacity, size_t needed, size_t size,
                               stackdist_error *error);
stackdist_status sd_copy_text(const char *text, char **copy, stackdist_error *error);
void sd_set_out_of_memory(stackdist_error *error, double bytes);

/* Reads a caller's options struct, of this or another version, into one of this version. */
stackdist_status sd_read_options(void *ours, size_t our_size, const void *theirs,
                                 stackdist_error *error);

#endif
