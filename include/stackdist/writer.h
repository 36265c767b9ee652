/* Writing references as a trace. */
#ifndef STACKDIST_WRITER_H
#define STACKDIST_WRITER_H

#include <stdio.h>

#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_writer stackdist_writer;

typedef struct stackdist_writer_options {
    size_t struct_size;
    /* "text", "u64", "csv" or "oracle-general". The default goes by file_name, or else is text.
     * oracle-general needs a temporary file as large as its uncompressed output, in TMPDIR. */
    const char *format;
    /* "none" or a name from stackdist_codec_name. The default goes by file_name's ending. */
    const char *codec;
    const char *file_name;
    /* Where the batches come from, opened with every field. NULL if they have only keys. It must
     * stay open while they are written. */
    const stackdist_trace *source;
} stackdist_writer_options;

#define STACKDIST_WRITER_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_writer_options)

/* `file` stays the caller's, to flush and close. */
STACKDIST_API stackdist_status stackdist_writer_create(FILE *file,
                                                       const stackdist_writer_options *options,
                                                       stackdist_writer **writer,
                                                       stackdist_error *error);

STACKDIST_API stackdist_status stackdist_writer_write(stackdist_writer *writer,
                                                      const stackdist_batch *batch,
                                                      stackdist_error *error);

/* The format that it writes, as the options name one. */
STACKDIST_API const char *stackdist_writer_format(const stackdist_writer *writer);

/* The output is whole only after this. */
STACKDIST_API stackdist_status stackdist_writer_finish(stackdist_writer *writer,
                                                       stackdist_error *error);

STACKDIST_API void stackdist_writer_destroy(stackdist_writer *writer);

#ifdef __cplusplus
}
#endif
#endif
