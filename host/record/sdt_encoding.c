/* Codes a batch as one block (trace/formats/sdt_layout.h) in a zstd frame of its own, so that the
 * reader can decompress in parallel, and a killed program's file is sound up to its last batch. */
#include <string.h>
#define ZSTD_STATIC_LINKING_ONLY /* for a context that never allocates */
#include <zstd.h>

#include "base/hash.h"
#include "record/encoding.h"
#include "record/modules.h"

enum {
    INDEX_BITS = 16,
    MOST_BLOCK_BYTES = sizeof(sd_sdt_block) + SD_SDT_MOST_TOKEN_BYTES + SD_SDT_MOST_VALUE_BYTES,
    ZSTD_LEVEL = 1,
    ZSTD_WORKSPACE_BYTES = 4 << 20,
};

static struct {
    sd_sdt_stream streams[SD_BATCH_REFERENCES]; /* with their instructions as in memory */
    size_t stream_count;
    uint16_t index[1 << INDEX_BITS]; /* a hash table of the streams' numbers, from 1 */
    uint8_t values[SD_SDT_MOST_VALUE_BYTES];
    uint8_t block[MOST_BLOCK_BYTES];
    char frame[ZSTD_COMPRESSBOUND(MOST_BLOCK_BYTES)];
    uint64_t workspace[ZSTD_WORKSPACE_BYTES / sizeof(uint64_t)];
} coder;

static sd_encoded compress(const void *bytes, size_t size) {
    ZSTD_CCtx *zstd = ZSTD_initStaticCCtx(coder.workspace, sizeof coder.workspace);
    if (!zstd)
        return (sd_encoded){0};
    ZSTD_CCtx_reset(zstd, ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, ZSTD_LEVEL);
    ZSTD_CCtx_setParameter(zstd, ZSTD_c_checksumFlag, 1);
    size = ZSTD_compress2(zstd, coder.frame, sizeof coder.frame, bytes, size);
    return (sd_encoded){ZSTD_isError(size) ? NULL : coder.frame, size};
}

SD_INLINE uint8_t *put_varint(uint8_t *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

SD_INLINE bool belongs_to(const sd_reference *reference, const sd_sdt_stream *stream) {
    return stream->instruction == reference->caller && stream->processor == reference->processor &&
           stream->size == reference->size && stream->writes == reference->writes;
}

/* Makes the reference's stream the successor of `previous`, and returns how a token names it. */
static uint64_t find_stream(const sd_reference *reference, sd_sdt_stream *previous,
                            uint8_t **values) {
    uint64_t key = reference->caller + ((uint64_t)reference->processor << 32);
    uint16_t place = (uint16_t)(key * SD_HASH_MULTIPLIER >> (64 - INDEX_BITS));
    for (; coder.index[place]; place++) {
        previous->successor = coder.index[place] - 1;
        if (belongs_to(reference, &coder.streams[previous->successor]))
            return SD_SDT_FIRST_NUMBERED + previous->successor;
    }
    previous->successor = (uint16_t)coder.stream_count++;
    coder.index[place] = (uint16_t)coder.stream_count;
    coder.streams[previous->successor] = (sd_sdt_stream){.instruction = reference->caller,
                                                         .address = previous->address,
                                                         .processor = reference->processor,
                                                         .size = reference->size,
                                                         .writes = reference->writes};
    *values = put_varint(*values, sd_to_zigzag(sd_address_in_executable(reference->caller) -
                                               sd_address_in_executable(previous->instruction)));
    *values = put_varint(*values, reference->processor);
    *values = put_varint(*values, 2U * reference->size + reference->writes);
    return SD_SDT_NEW_STREAM;
}

/* Returns how a token gives the step. */
SD_INLINE uint64_t put_step(sd_sdt_stream *stream, uint64_t address, uint8_t **values) {
    uint64_t step = address - stream->address;
    stream->address = address;
    if (step == stream->step)
        return SD_SDT_SAME_STEP;
    stream->step = step;
    int bits = sd_sdt_element_bits(stream);
    uint64_t elements = (uint64_t)((int64_t)step >> bits);
    bool is_whole = elements << bits == step;
    *values = put_varint(*values, sd_to_zigzag(is_whole ? elements : step));
    return is_whole ? SD_SDT_STEP_IN_ELEMENTS : SD_SDT_STEP_IN_BYTES;
}

static sd_encoded finish_block(size_t count, uint8_t *tokens_end, const uint8_t *values_end) {
    sd_sdt_block header = {.references = (uint32_t)count,
                           .token_bytes = (uint32_t)(tokens_end - (coder.block + sizeof header)),
                           .value_bytes = (uint32_t)(values_end - coder.values)};
    memcpy(coder.block, &header, sizeof header);
    memcpy(tokens_end, coder.values, header.value_bytes);
    return compress(coder.block, sizeof header + header.token_bytes + header.value_bytes);
}

static sd_encoded encode_batch(const sd_reference *references, size_t count) {
    memset(coder.index, 0, sizeof coder.index);
    coder.stream_count = 0;
    coder.streams[0] = (sd_sdt_stream){0};
    uint8_t *tokens = coder.block + sizeof(sd_sdt_block);
    uint8_t *values = coder.values;
    sd_sdt_stream origin = {0};
    sd_sdt_stream *stream = &origin;
    for (const sd_reference *next = references; next < references + count; next++) {
        uint64_t choice = belongs_to(next, &coder.streams[stream->successor])
                              ? SD_SDT_SUCCESSOR
                              : find_stream(next, stream, &values);
        stream = &coder.streams[stream->successor];
        uint64_t form = put_step(stream, next->address, &values);
        tokens = put_varint(tokens, choice << SD_SDT_STEP_BITS | form);
    }
    return finish_block(count, tokens, values);
}

static sd_encoded encode_start(void) {
    char header[SD_SDT_HEADER_BYTES] = SD_SDT_MAGIC;
    header[SD_SDT_MAGIC_BYTES] = SD_SDT_VERSION;
    return compress(header, sizeof header);
}

static sd_encoded encode_end(int signal) {
    return finish_block(0, coder.block + sizeof(sd_sdt_block),
                        put_varint(coder.values, (uint64_t)signal));
}

const sd_encoding sd_sdt_encoding = {encode_start, encode_batch, encode_end};
