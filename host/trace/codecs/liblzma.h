/* Calling liblzma, for the two formats that it reads. */
#ifndef SD_TRACE_CODECS_LIBLZMA_H
#define SD_TRACE_CODECS_LIBLZMA_H

#include <lzma.h>

#include "trace/codecs/codec.h"

/* On traces, higher presets are many times slower and hardly smaller. */
enum { SD_LZMA_PRESET = 2 };

stackdist_status sd_lzma_status(lzma_ret result, stackdist_error *error);
lzma_ret sd_lzma_run(lzma_stream *stream, lzma_action action, sd_flow *flow);

/* An sd_coder's `step` and `end`, where the state is an lzma_stream. */
stackdist_status sd_lzma_encode(void *state, sd_flow *flow, stackdist_error *error);
void sd_lzma_end(void *state);

#endif
