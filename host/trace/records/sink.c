#include "trace/records/sink.h"

#include <inttypes.h>

/* A volume and a block share a key where they fit below the names' range: 2^19 volumes of 2^44
 * blocks. Any other pair is a name. */
enum { BLOCK_BITS = 44, VOLUME_BITS = 19, MAX_VOLUME_NAME = 255 };

void sd_sink_init(sd_sink *sink) {
    *sink = (sd_sink){.wanted_operations = STACKDIST_READ | STACKDIST_WRITE | STACKDIST_FETCH,
                      .split = true};
    sd_names_init(&sink->names);
    sd_names_init(&sink->volumes);
    sd_key_map_init(&sink->elements, sizeof(uint64_t));
}

void sd_sink_release(sd_sink *sink) {
    sd_names_release(&sink->names);
    sd_names_release(&sink->volumes);
    sd_key_map_release(&sink->elements);
}

SD_INLINE void put(sd_sink *sink, sd_access access, uint64_t key, uint64_t number, uint64_t size) {
    size_t at = sink->count++;
    sink->keys[at] = key;
    if (sink->sizes)
        sink->sizes[at] = size;
    if (sink->numbers)
        sink->numbers[at] = number;
    if (sink->processors)
        sink->processors[at] = access.processor;
    if (sink->operations)
        sink->operations[at] = access.operation;
}

stackdist_status sd_block_key(sd_sink *sink, uint32_t volume, uint64_t block, uint64_t *key,
                              stackdist_error *error) {
    uint64_t pair[2] = {volume, block};
    *key = (uint64_t)volume << BLOCK_BITS | block;
    if (!sink->has_volumes || (block >> BLOCK_BITS == 0 && volume >> VOLUME_BITS == 0))
        return STACKDIST_OK;
    return sd_name_key(&sink->names, SD_NAME_BLOCK, pair, sizeof pair, key, error);
}

uint32_t sd_split_block_key(const sd_sink *sink, uint64_t *key) {
    uint64_t pair[2] = {*key >> BLOCK_BITS, *key & (((uint64_t)1 << BLOCK_BITS) - 1)};
    if (sd_is_name_key(*key))
        memcpy(pair, sd_name_numbered(&sink->names, (uint32_t)*key).bytes, sizeof pair);
    *key = pair[1];
    return (uint32_t)pair[0];
}

/* Neighbouring elements of a range that land in one block are one reference. */
static stackdist_status write_repacked(sd_sink *sink, sd_run *run, stackdist_error *error) {
    for (; run->left > 0; run->left--) {
        if (run->is_range)
            SD_TRY(sd_block_key(sink, run->access.volume, run->number, &run->key, error));
        uint64_t *block = sd_key_map_entry(&sink->elements, run->key, error);
        if (!block)
            return STACKDIST_ERROR_MEMORY;
        if (*block == 0)
            *block = sd_divide_up(sd_key_map_count(&sink->elements), sink->elements_per_block);
        bool joins = run->is_range && *block == run->packed_into;
        if (!joins && !sd_sink_has_room(sink))
            break;
        uint64_t bytes =
            run->is_range ? SD_MIN(run->size, sink->block_size - run->lead_in) : run->size;
        if (!joins)
            put(sink, run->access, *block - 1, *block - 1, bytes);
        else if (sink->sizes)
            sink->sizes[sink->count - 1] += bytes;
        run->packed_into = *block;
        run->size -= run->is_range ? bytes : 0;
        run->number++;
        run->lead_in = 0;
    }
    return STACKDIST_OK;
}

static stackdist_status write_run(sd_sink *sink, sd_run *run, stackdist_error *error) {
    if (sink->elements_per_block)
        return sd_sink_has_room(sink) ? write_repacked(sink, run, error) : STACKDIST_OK;
    for (; run->left > 0 && sd_sink_has_room(sink); run->left--) {
        if (!run->is_range) {
            put(sink, run->access, run->key, run->number, run->size);
            continue;
        }
        uint64_t bytes = SD_MIN(run->size, sink->block_size - run->lead_in);
        SD_TRY(sd_block_key(sink, run->access.volume, run->number, &run->key, error));
        put(sink, run->access, run->key, run->number++, bytes);
        run->size -= bytes;
        run->lead_in = 0;
    }
    return STACKDIST_OK;
}

stackdist_status sd_sink_resume(sd_sink *sink, stackdist_error *error) {
    while (sink->waiting_count > 0 && sd_sink_has_room(sink)) {
        SD_TRY(write_run(sink, &sink->waiting[0], error));
        if (sink->waiting[0].left == 0)
            memmove(sink->waiting, sink->waiting + 1, --sink->waiting_count * sizeof(sd_run));
    }
    return STACKDIST_OK;
}

static stackdist_status emit_run(sd_sink *sink, sd_run *run, stackdist_error *error) {
    SD_TRY(write_run(sink, run, error));
    if (run->left > 0)
        sink->waiting[sink->waiting_count++] = *run;
    return STACKDIST_OK;
}

SD_INLINE bool is_wanted(sd_sink *sink, sd_access access, uint64_t repeats) {
    sink->records++;
    if (sink->one_processor && access.processor != sink->wanted_processor)
        return false;
    sink->commands += access.operation == SD_COMMAND ? repeats : 0;
    return (access.operation & sink->wanted_operations) != 0;
}

static stackdist_status refuse_run(uint64_t count, stackdist_error *error) {
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the record stands for %" PRIu64 " references, and the limit is %d", count,
                   SD_MAX_RUN);
}

SD_INLINE uint64_t block_of(const sd_sink *sink, uint64_t address) {
    uint64_t size = sink->block_size;
    return (size & (size - 1)) == 0 ? address >> __builtin_ctzll(size) : address / size;
}

stackdist_status sd_emit_range(sd_sink *sink, sd_access access, uint64_t address, uint64_t length,
                               stackdist_error *error) {
    if (!is_wanted(sink, access, 1))
        return STACKDIST_OK;
    if (SD_UNLIKELY(length == 0)) {
        sink->empty_records++;
        return STACKDIST_OK;
    }
    if (SD_UNLIKELY(length - 1 > UINT64_MAX - address))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the record runs past the address 2^64");
    uint64_t first = block_of(sink, address);
    uint64_t last = block_of(sink, address + length - 1);
    if (first == last && !sink->elements_per_block && sd_sink_has_room(sink)) {
        uint64_t key = first;
        if (sink->has_volumes)
            SD_TRY(sd_block_key(sink, access.volume, first, &key, error));
        put(sink, access, key, first, length);
        return STACKDIST_OK;
    }
    uint64_t count = sink->split ? last - first + 1 : 1;
    if (count > SD_MAX_RUN)
        return refuse_run(count, error);
    return emit_run(sink,
                    &(sd_run){.access = access,
                              .is_range = true,
                              .left = count,
                              .number = first,
                              .size = length,
                              .lead_in = address - first * sink->block_size},
                    error);
}

stackdist_status sd_emit_number(sd_sink *sink, sd_access access, uint64_t key, uint64_t size,
                                stackdist_error *error) {
    if (sink->block_size)
        return sd_emit_range(sink, access, key, 1, error);
    if (is_wanted(sink, access, 1))
        put(sink, access, key, key, size);
    return STACKDIST_OK;
}

stackdist_status sd_sink_settle(sd_sink *sink, stackdist_error *error) {
    size_t count = sink->queue.count;
    if (count == 0)
        return STACKDIST_OK;
    uint64_t keys[SD_QUEUED_NAMES];
    stackdist_status status = sd_queued_keys(&sink->names, &sink->queue, keys, error);
    if (status != STACKDIST_OK) {
        sink->count = sink->queued_places[0][0];
        return status;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t at = sink->queued_places[i][0]; at < sink->queued_places[i][1]; at++) {
            sink->keys[at] = keys[i];
            if (sink->numbers)
                sink->numbers[at] = (uint32_t)keys[i];
        }
    }
    return STACKDIST_OK;
}

SD_INLINE stackdist_status emit_repeats(sd_sink *sink, sd_access access, uint64_t key,
                                        uint64_t number, uint64_t size, uint64_t repeats,
                                        stackdist_error *error) {
    if (sink->has_volumes)
        SD_TRY(sd_block_key(sink, access.volume, key, &key, error));
    if (repeats == 1 && !sink->elements_per_block && sd_sink_has_room(sink)) {
        put(sink, access, key, number, size);
        return STACKDIST_OK;
    }
    return emit_run(
        sink,
        &(sd_run){.access = access, .left = repeats, .key = key, .number = number, .size = size},
        error);
}

SD_INLINE stackdist_status emit_string(sd_sink *sink, sd_access access, sd_span token,
                                       uint64_t size, uint64_t repeats, stackdist_error *error) {
    size_t length = sd_length(token);
    if (sink->block_size)
        return SD_BAD_FIELD(error, "key", token,
                            "an address, which --block-size needs; for hexadecimal without 0x, "
                            "give --address-column 1 --address-base 16");
    if (length == 0 || memchr(token.at, '\0', length))
        return SD_BAD_FIELD(error, "key", token, "text: it has a zero byte");

    bool may_wait =
        !sink->has_volumes && repeats <= sink->capacity - sink->count && length <= SD_QUEUED_BYTES;
    if (!may_wait || !sd_queue_has_room(&sink->queue, length))
        SD_TRY(sd_sink_settle(sink, error));
    if (!may_wait) {
        uint64_t key = 0;
        SD_TRY(sd_name_key(&sink->names, SD_NAME_TEXT, token.at, length, &key, error));
        return emit_repeats(sink, access, key, (uint32_t)key, size, repeats, error);
    }
    size_t *places = sink->queued_places[sink->queue.count];
    sd_queue_name(&sink->names, &sink->queue, token.at, length);
    for (places[0] = sink->count; repeats > 0; repeats--)
        put(sink, access, 0, 0, size);
    places[1] = sink->count;
    return STACKDIST_OK;
}

stackdist_status sd_emit_token(sd_sink *sink, sd_access access, sd_span token, bool always_string,
                               uint64_t size, uint64_t repeats, stackdist_error *error) {
    if (repeats > SD_MAX_RUN)
        return refuse_run(repeats, error);
    if (!is_wanted(sink, access, repeats))
        return STACKDIST_OK;
    sink->has_tokens = true;
    uint64_t number = 0;
    if (always_string || !sd_parse_key_number(token, &number))
        return emit_string(sink, access, token, size, repeats, error);

    uint64_t key = number = sink->block_size ? block_of(sink, number) : number;
    if (sd_is_name_key(key)) {
        /* Names are numbered in order. */
        SD_TRY(sd_sink_settle(sink, error));
        SD_TRY(sd_name_key(&sink->names, SD_NAME_NUMBER, &number, sizeof number, &key, error));
    }
    return emit_repeats(sink, access, key, number, size, repeats, error);
}

stackdist_status sd_volume_number(sd_sink *sink, uint32_t parent, sd_span name, uint32_t *volume,
                                  stackdist_error *error) {
    sd_question question = sd_question_of(name, parent);
    if (sd_recall(&sink->recent_volumes, question, volume))
        return STACKDIST_OK;
    char path[sizeof parent + MAX_VOLUME_NAME];
    if (name.at == name.end || sd_length(name) > MAX_VOLUME_NAME)
        return SD_BAD_FIELD(error, "volume", name, "a name of at most 255 bytes");
    memcpy(path, &parent, sizeof parent);
    memcpy(path + sizeof parent, name.at, sd_length(name));
    uint64_t key = 0;
    SD_TRY(sd_name_key(&sink->volumes, SD_NAME_BLOCK, path, sizeof parent + sd_length(name), &key,
                       error));
    *volume = (uint32_t)key - 1;
    sd_remember(&sink->recent_volumes, question, *volume);
    return STACKDIST_OK;
}

stackdist_status sd_in_bytes(uint64_t *value, uint64_t unit, const char *what,
                             stackdist_error *error) {
    if (__builtin_mul_overflow(*value, unit, value))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the %s, in bytes, is past 2^64", what);
    return STACKDIST_OK;
}
