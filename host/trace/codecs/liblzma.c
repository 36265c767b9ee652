#include "trace/codecs/liblzma.h"

stackdist_status sd_lzma_status(lzma_ret result, stackdist_error *error) {
    if (result == LZMA_OK || result == LZMA_STREAM_END || result == LZMA_BUF_ERROR)
        return STACKDIST_OK;
    if (result == LZMA_MEM_ERROR)
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   result == LZMA_DATA_ERROR ? "bad data" : "a header that liblzma does not know");
}

lzma_ret sd_lzma_run(lzma_stream *stream, lzma_action action, sd_flow *flow) {
    stream->next_in = (const uint8_t *)flow->in;
    stream->avail_in = (size_t)(flow->in_end - flow->in);
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = (size_t)(flow->out_end - flow->out);
    lzma_ret result = lzma_code(stream, action);
    flow->in = (const char *)stream->next_in;
    flow->out = (char *)stream->next_out;
    return result;
}

stackdist_status sd_lzma_encode(void *state, sd_flow *flow, stackdist_error *error) {
    lzma_ret result = sd_lzma_run(state, flow->last ? LZMA_FINISH : LZMA_RUN, flow);
    flow->ended = result == LZMA_STREAM_END;
    return sd_lzma_status(result, error);
}

void sd_lzma_end(void *state) {
    lzma_end(state);
}
