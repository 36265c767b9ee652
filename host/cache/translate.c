#include "cache/translate.h"

#include <string.h>

#include "stackdist/trace.h"

static const uint8_t *find_actions(const sd_columns *in, uint8_t *restrict actions) {
    const uint8_t *restrict operations = in->operations;
    for (size_t i = 0, count = in->count; i < count; i++) {
        uint8_t operation = operations ? operations[i] : STACKDIST_READ;
        actions[i] = (uint8_t)((operation == STACKDIST_WRITE ? SD_STORE : SD_REFER) |
                               (operation == SD_DELETE ? SD_REMOVE : SD_REFER) |
                               (operation == SD_EXPIRE ? SD_RENEW : SD_REFER));
    }
    return actions;
}

static stackdist_status find_sizes(sd_model *model, const sd_columns *in, sd_requests *requests,
                                   stackdist_error *error) {
    const sd_model_options *options = &model->options;
    const uint64_t *own = options->engine.by_bytes ? in->sizes : NULL;
    const uint64_t added = own ? options->object_overhead : 1;
    if (own)
        SD_TRY(sd_add_object_sizes(&model->bytes_ever, own, in->count, error));
    requests->sizes = own;
    if (!requests->actions && (!own || added == 0))
        return STACKDIST_OK;
    uint64_t all_added = 0;
    if (__builtin_mul_overflow(added, in->count, &all_added))
        all_added = UINT64_MAX;
    SD_TRY(sd_add_object_sizes(&model->bytes_ever, &all_added, 1, error));
    uint64_t *restrict sizes = model->translated.sizes;
    const uint8_t *actions = requests->actions;
    for (size_t i = 0, count = in->count; i < count; i++)
        sizes[i] = ((own ? own[i] : 0) + added) & -(uint64_t)(!actions || actions[i] < SD_REMOVE);
    requests->sizes = sizes;
    return STACKDIST_OK;
}

/* What a prompt's last block has past a block's tokens is never cached. */
static const uint64_t *cached_tokens(const sd_columns *in, uint64_t most,
                                     uint64_t *restrict tokens) {
    for (size_t i = 0, count = in->count; i < count; i++)
        tokens[i] = SD_MIN(in->sizes[i], most);
    return tokens;
}

static void note_object_sizes(uint64_t *smallest, const uint64_t *sizes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        unsigned octave = 63 - (unsigned)__builtin_clzll(sizes[i] | 1);
        uint64_t leading = sizes[i] << (63 - octave) >> (63 - SD_SIZE_CLASS_BITS);
        uint64_t *own =
            &smallest[octave << SD_SIZE_CLASS_BITS | leading % (1 << SD_SIZE_CLASS_BITS)];
        *own = SD_MIN(*own - 1, sizes[i] - 1) + 1;
    }
}

static void watch_time(sd_model *model, const uint64_t *times, size_t count) {
    uint64_t backward = times[0] < model->latest_time;
    for (size_t i = 1; i < count; i++)
        backward += times[i] < times[i - 1];
    model->backward_steps += backward;
    model->latest_time = times[count - 1];
}

stackdist_status sd_make_requests(sd_model *model, const sd_columns *in, sd_requests *requests,
                                  stackdist_error *error) {
    const sd_model_options *options = &model->options;
    sd_request_buffer *room = &model->translated;
    SD_TRY(sd_request_buffer_reserve(room, in->count, error));
    *requests =
        (sd_requests){in->count, in->keys, .bytes = in->sizes, .later_blocks = in->later_blocks};
    if (options->features & SD_KEY_VALUE_CACHE) {
        requests->actions = find_actions(in, room->actions);
        requests->ttls = options->fill_ttl ? NULL : in->ttls;
    }
    requests->times = requests->ttls || options->fill_ttl ? in->times : NULL;
    if (in->times && (requests->times || options->interval_is_time))
        watch_time(model, in->times, in->count);
    if (options->block_tokens)
        requests->bytes = cached_tokens(in, options->block_tokens, room->bytes);
    SD_TRY(find_sizes(model, in, requests, error));
    if (options->notes_object_sizes && requests->sizes)
        note_object_sizes(model->smallest_in_class, requests->sizes, in->count);
    return sd_assign_parts(&model->parts, in, room->curves, &requests->curves, error);
}

static size_t take_sample(sd_model *model, const sd_requests *requests, uint32_t *places) {
    enum { PIECE = 1024 };
    const uint64_t seed = sd_sample_seed(model->options.engine.sample_seed);
    const uint64_t threshold = sd_first_threshold(model->rate);
    size_t count = 0;
    for (size_t first = 0; first < requests->count; first += PIECE) {
        uint64_t hashes[PIECE];
        uint16_t found[PIECE];
        size_t more =
            model->steps->sample(requests->keys + first, SD_MIN(requests->count - first, PIECE),
                                 seed, threshold, hashes, found);
        for (size_t i = 0; i < more; i++)
            places[count++] = (uint32_t)(first + found[i]);
    }
    for (const uint32_t *place = places; place < places + count; place++) {
        uint32_t curve = requests->curves ? requests->curves[*place] : SD_FIRST_CURVE;
        if (curve == SD_UNCOUNTED)
            continue;
        sd_hits *sampled = &sd_part_at(&model->parts, curve - SD_FIRST_CURVE)->sampled;
        sampled->count++;
        sampled->bytes += requests->bytes ? requests->bytes[*place] : 0;
    }
    return count;
}

/* A reference to a large object misses, and changes nothing. A write of one removes the old copy.
 */
static size_t bypass_large(sd_model *model, const sd_requests *requests, uint32_t *places,
                           size_t count) {
    const sd_request_buffer *own = &model->translated;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t place = places[i];
        const sd_action action = requests->actions ? requests->actions[place] : SD_REFER;
        const bool is_large =
            action < SD_REMOVE && requests->bytes[place] > model->options.engine.max_object_size;
        model->bypassed_references +=
            is_large && (!requests->curves || requests->curves[place] != SD_UNCOUNTED);
        if (is_large && action == SD_STORE) {
            own->actions[place] = SD_REMOVE;
            own->sizes[place] = 0;
            own->curves[place] = SD_UNCOUNTED;
        }
        places[kept] = place;
        kept += !is_large || action == SD_STORE;
    }
    return kept;
}

/* Without TTLs to follow, a request to change one does nothing. */
static size_t drop_renewals(const sd_requests *requests, uint32_t *places, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        places[kept] = places[i];
        kept += requests->actions[places[i]] != SD_RENEW;
    }
    return kept;
}

stackdist_status sd_select_requests(sd_model *model, const sd_requests *requests, uint32_t **places,
                                    size_t *count, stackdist_error *error) {
    const sd_model_options *options = &model->options;
    const bool has_idle_renewals = requests->actions && !requests->ttls &&
                                   memchr(requests->actions, SD_RENEW, requests->count);
    *places = NULL;
    *count = requests->count;
    if (model->rate == 1 && !options->engine.max_object_size && !has_idle_renewals)
        return STACKDIST_OK;
    SD_TRY(sd_pages_grow(&model->places, requests->count * sizeof **places, error));
    *places = model->places.data;
    if (model->rate < 1)
        *count = take_sample(model, requests, *places);
    else
        sd_consecutive_times(*places, *count, 0);
    if (options->engine.max_object_size)
        *count = bypass_large(model, requests, *places, *count);
    if (has_idle_renewals)
        *count = drop_renewals(requests, *places, *count);
    return STACKDIST_OK;
}
