/* Taking the wrappings off a trace. Each call may put a new layer on top of `input`. */
#ifndef SD_TRACE_BYTES_LAYERS_H
#define SD_TRACE_BYTES_LAYERS_H

#include "trace/bytes/input.h"
#include "trace/codecs/codec.h"

/* Decodes any number of members, one after another. */
stackdist_status sd_add_decoder(sd_input *input, const sd_codec *codec, stackdist_error *error);

/* Decompresses with the codec called `name`, or by content if that is NULL or "auto". Refuses
 * archives. `*found` is the codec's name, or "none". */
stackdist_status sd_unwrap_compression(sd_input *input, const char *name, const char **found,
                                       stackdist_error *error);

/* Turns UTF-16 and UTF-32 into UTF-8. */
stackdist_status sd_unwrap_text(sd_input *input, stackdist_error *error);

#endif
