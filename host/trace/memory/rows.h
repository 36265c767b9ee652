/* Parsing the rows of a frame. */
#ifndef SD_TRACE_MEMORY_ROWS_H
#define SD_TRACE_MEMORY_ROWS_H

#include "trace/memory/producer.h"

/* A parser's scratch. */
typedef struct sd_frame_scratch {
    sd_memo recent_operations;
    sd_cell_text text;
    size_t joined_bytes;       /* of the chunk's keys of several columns */
    uint8_t unusual[SD_CELLS]; /* for each row, the flags of all its cells that matter */
    sd_cells cells[SD_ROLE_COUNT];
} sd_frame_scratch;

extern const sd_framing sd_frame_framing;

/* Part of an sd_format. The state's fields are the columns' names, if they have any. */
#define SD_FRAME_FORMAT                                                                            \
    .framing = &sd_frame_framing, .state_size = sizeof(sd_table),                                  \
    .scratch_size = sizeof(sd_frame_scratch)

#endif
