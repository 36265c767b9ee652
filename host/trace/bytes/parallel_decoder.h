/* Decodes a run of small segments (see sd_splitter) on the pool's threads. It reports no fault in
 * the data: it stops before whatever it cannot decode, and leaves that to the caller's decoder. */
#ifndef SD_TRACE_BYTES_PARALLEL_DECODER_H
#define SD_TRACE_BYTES_PARALLEL_DECODER_H

#include "trace/bytes/coded_input.h"
#include "trace/codecs/codec.h"

typedef struct sd_segment_size {
    uint64_t coded;
    uint64_t decoded;
} sd_segment_size;

typedef struct sd_parallel_decoder sd_parallel_decoder;

/* `decoder` has just read a segment of size `last`, and those to come are expected to be like it.
 * Leaves `*parallel` NULL if there is nothing to gain. Otherwise `coded` and `decoder` are lent to
 * it until it is destroyed. */
stackdist_status sd_parallel_decoder_start(sd_coded_input *coded, const sd_codec *codec,
                                           void *decoder, sd_segment_size last,
                                           sd_parallel_decoder **parallel, stackdist_error *error);

/* Reads no bytes once it has stopped. `coded` is then at the first segment that was not read, and
 * only sd_parallel_decoder_destroy may follow. */
stackdist_status sd_parallel_decoder_read(sd_parallel_decoder *parallel, char *data,
                                          size_t capacity, size_t *got, double *file_bytes,
                                          stackdist_error *error);

/* In a forked child, what was lent may be half written. See sd_pipeline_is_orphaned. */
bool sd_parallel_decoder_is_orphaned(const sd_parallel_decoder *parallel);

void sd_parallel_decoder_destroy(sd_parallel_decoder *parallel);

#endif
