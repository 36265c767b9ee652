/* Data in memory comes as frames: runs of rows whose columns are arrays. */
#ifndef SD_TRACE_MEMORY_PRODUCER_H
#define SD_TRACE_MEMORY_PRODUCER_H

#include "trace/memory/array.h"
#include "trace/table/layout.h"

typedef struct sd_frame {
    size_t count;
    sd_array columns[SD_ROLE_COUNT]; /* those that the layout has */
    sd_validity validity;            /* of whole rows */
    const uint8_t *nulls;            /* the same, as a nonzero byte for each null */
    uint64_t first_row;              /* in the trace; the producer need not set it */
    void *holder;                    /* for the producer's `release` */
} sd_frame;

/* Only the thread that uses the trace calls these. */
struct sd_producer {
    const char *name;
    const sd_format *format; /* whose `start` finds this in the reader, and fills in the layout */
    uint64_t row_count;      /* 0 if it is not known */
    /* Fills in a zeroed frame. It has no rows only at the end. */
    stackdist_status (*next)(sd_producer *producer, const sd_layout *layout, sd_frame *frame,
                             stackdist_error *error);
    void (*release)(void *holder); /* called for any holder that is not NULL */
    void (*close)(sd_producer *producer);
};

/* Refuses the options that describe a file and, unless it `is_table`, those for a table. */
stackdist_status sd_check_memory_options(const stackdist_trace_options *options, bool is_table,
                                         stackdist_error *error);

/* For a format's `start`, once the layout has been adopted. */
stackdist_status sd_adopt_key_type(sd_reader *reader, bool are_strings, stackdist_error *error);

#endif
