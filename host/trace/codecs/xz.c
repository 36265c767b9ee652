/* An xz member is a header, blocks, an index of the blocks' sizes, and a footer. They are read one
 * by one with liblzma's functions for each, so that other threads can decode some of the blocks. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "trace/codecs/liblzma.h"

enum { INDEX_INDICATOR = 0 };

typedef enum xz_part { HEADER, BLOCK_HEADER, BLOCK, INDEX, FOOTER } xz_part;

typedef struct xz_block {
    lzma_block options;
    lzma_filter filters[LZMA_FILTERS_MAX + 1];
} xz_block;

typedef struct xz_decoder {
    lzma_stream stream;
    lzma_stream_flags flags;
    lzma_index_hash *index; /* NULL in a worker */
    xz_part part;
    xz_block block;
    size_t gathered;
    uint8_t header[LZMA_BLOCK_HEADER_SIZE_MAX];
} xz_decoder;

static bool starts(const char *bytes) {
    return memcmp(bytes, "\3757zXZ", 6) == 0;
}

/* Returns whether `header` now holds `size` bytes. */
static bool gather(xz_decoder *xz, sd_flow *flow, size_t size) {
    size_t count = SD_MIN(size - xz->gathered, (size_t)(flow->in_end - flow->in));
    memcpy(xz->header + xz->gathered, flow->in, count);
    flow->in += count;
    xz->gathered = (xz->gathered + count) % size;
    return count > 0 && xz->gathered == 0;
}

static size_t block_header_size(uint8_t first_byte) {
    return lzma_block_header_size_decode(first_byte);
}

/* Also starts `stream` on the block, unless it is NULL. */
static lzma_ret open_block(const xz_decoder *xz, const uint8_t *header, xz_block *block,
                           lzma_stream *stream) {
    block->options = (lzma_block){.header_size = (uint32_t)block_header_size(header[0]),
                                  .check = xz->flags.check,
                                  .filters = block->filters};
    lzma_ret result = lzma_block_header_decode(&block->options, NULL, header);
    if (result != LZMA_OK)
        return result;
    if (stream)
        result = lzma_block_decoder(stream, &block->options);
    for (size_t i = 0; block->filters[i].id != LZMA_VLI_UNKNOWN; i++)
        free(block->filters[i].options);
    return result;
}

static lzma_ret add_to_index(xz_decoder *xz, const lzma_block *block) {
    return lzma_index_hash_append(xz->index, lzma_block_unpadded_size(block),
                                  block->uncompressed_size);
}

static lzma_ret read_header(xz_decoder *xz, sd_flow *flow) {
    if (!gather(xz, flow, LZMA_STREAM_HEADER_SIZE))
        return LZMA_OK;
    xz->part = BLOCK_HEADER;
    xz->index = lzma_index_hash_init(xz->index, NULL);
    return xz->index ? lzma_stream_header_decode(&xz->flags, xz->header) : LZMA_MEM_ERROR;
}

static lzma_ret read_block(xz_decoder *xz, sd_flow *flow) {
    lzma_ret result = sd_lzma_run(&xz->stream, LZMA_RUN, flow);
    if (result != LZMA_STREAM_END)
        return result;
    xz->part = BLOCK_HEADER;
    flow->block_ended = true;
    return xz->index ? add_to_index(xz, &xz->block.options) : LZMA_OK;
}

static lzma_ret read_index(xz_decoder *xz, sd_flow *flow) {
    if (!xz->index)
        return LZMA_DATA_ERROR;
    size_t used = 0;
    lzma_ret result = lzma_index_hash_decode(xz->index, (const uint8_t *)flow->in, &used,
                                             (size_t)(flow->in_end - flow->in));
    flow->in += used;
    xz->part = result == LZMA_STREAM_END ? FOOTER : INDEX;
    return result;
}

static lzma_ret read_block_header(xz_decoder *xz, sd_flow *flow) {
    if (flow->in == flow->in_end)
        return LZMA_OK;
    uint8_t first_byte = xz->gathered > 0 ? xz->header[0] : (uint8_t)*flow->in;
    if (first_byte == INDEX_INDICATOR)
        return read_index(xz, flow);
    if (!gather(xz, flow, block_header_size(first_byte)))
        return LZMA_OK;
    xz->part = BLOCK;
    return open_block(xz, xz->header, &xz->block, &xz->stream);
}

static lzma_ret read_footer(xz_decoder *xz, sd_flow *flow) {
    if (!gather(xz, flow, LZMA_STREAM_HEADER_SIZE))
        return LZMA_OK;
    lzma_stream_flags footer;
    lzma_ret result = lzma_stream_footer_decode(&footer, xz->header);
    if (result != LZMA_OK)
        return result == LZMA_FORMAT_ERROR ? LZMA_DATA_ERROR : result;
    if (footer.backward_size != lzma_index_hash_size(xz->index))
        return LZMA_DATA_ERROR;
    xz->part = HEADER;
    flow->ended = true;
    return lzma_stream_flags_compare(&xz->flags, &footer);
}

static bool begin_decoding(void *state) {
    ((xz_decoder *)state)->part = HEADER;
    return true;
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    static lzma_ret (*const readers[])(xz_decoder *, sd_flow *) = {
        read_header, read_block_header, read_block, read_index, read_footer};
    xz_decoder *xz = state;
    return sd_lzma_status(readers[xz->part](xz, flow), error);
}

static void end_decoding(void *state) {
    xz_decoder *xz = state;
    lzma_end(&xz->stream);
    lzma_index_hash_end(xz->index, NULL);
}

/* Only a threaded xz writes a block's sizes into its header. */
static size_t find_end(const void *decoder, const uint8_t *bytes, size_t size, size_t *scanned) {
    *scanned = 0;
    if (size > 0 && bytes[0] == INDEX_INDICATOR)
        return SD_END_UNKNOWN;
    if (size == 0 || size < block_header_size(bytes[0]))
        return SD_END_NOT_IN_VIEW;
    xz_block block;
    if (open_block(decoder, bytes, &block, NULL) != LZMA_OK ||
        block.options.uncompressed_size == LZMA_VLI_UNKNOWN)
        return SD_END_UNKNOWN;
    return SD_MIN(lzma_block_total_size(&block.options), (lzma_vli)SD_END_UNKNOWN);
}

static void enter_member(void *worker, const void *decoder) {
    xz_decoder *xz = worker;
    xz->flags = ((const xz_decoder *)decoder)->flags;
    xz->part = BLOCK_HEADER;
}

/* The worker has checked each block against the sizes in its header. */
static stackdist_status skip_blocks(void *decoder, const uint8_t *bytes, size_t size,
                                    stackdist_error *error) {
    xz_block block;
    for (size_t at = 0; at < size; at += lzma_block_total_size(&block.options)) {
        SD_TRY(sd_lzma_status(open_block(decoder, bytes + at, &block, NULL), error));
        SD_TRY(sd_lzma_status(add_to_index(decoder, &block.options), error));
    }
    return STACKDIST_OK;
}

static bool begin_encoding(void *state) {
    return lzma_easy_encoder(state, SD_LZMA_PRESET, LZMA_CHECK_CRC64) == LZMA_OK;
}

const sd_codec sd_xz_codec = {
    .name = "xz",
    .suffix = ".xz",
    .starts = starts,
    .decoder = {sizeof(xz_decoder), begin_decoding, decode, end_decoding},
    .encoder = {sizeof(lzma_stream), begin_encoding, sd_lzma_encode, sd_lzma_end},
    .splitter = {find_end, enter_member, skip_blocks},
};
