/* What a format sees of the trace being read. */
#ifndef SD_TRACE_READER_H
#define SD_TRACE_READER_H

#include "stackdist/trace.h"
#include "trace/input.h"
#include "trace/names.h"

typedef struct sd_reader {
    sd_input input;
    sd_names names;
    uint64_t line_number;
} sd_reader;

typedef struct sd_format {
    const char *name;
    /* Reads up to `capacity` keys; none only at the end. */
    stackdist_status (*read)(sd_reader *reader, uint64_t *keys, size_t capacity, size_t *count,
                             stackdist_error *error);
} sd_format;

extern const sd_format sd_text_format, sd_u64_format;

/* The format called `name`; or, if that is NULL or "auto", the one that the trace shows. */
stackdist_status sd_choose_format(sd_reader *reader, const char *name, const char *path,
                                  const sd_format **format, stackdist_error *error);

#endif
