/* Memory that lasts as long as a run. A failure is also recorded, and fails the run, so a caller
 * that can do without the memory for now need not report it. */
#ifndef SD_RUN_ARENA_H
#define SD_RUN_ARENA_H

#include "base/error.h"

/* Starts zeroed. */
typedef struct sd_arena {
    struct sd_arena_block *latest;
    stackdist_error failure;
} sd_arena;

/* As SD_ALLOCATE. */
#define SD_KEEP(arena, pointer, count, error)                                                      \
    (((pointer) = sd_arena_allocate((arena), (count), sizeof *(pointer), (error)))                 \
         ? STACKDIST_OK                                                                            \
         : STACKDIST_ERROR_MEMORY)

void *sd_arena_allocate(sd_arena *arena, size_t count, size_t size, stackdist_error *error);

/* "" on failure. */
SD_PRINTF(2) const char *sd_arena_format(sd_arena *arena, const char *format, ...);

void sd_arena_release(sd_arena *arena);

#endif
