#include "cache/expiry.h"

#include <stdlib.h>

#include "base/util.h"

/* Each is 0 for none. A later deadline sets no new alarm: the old one sets it when it goes off. */
typedef struct deadline {
    uint64_t time;
    uint64_t alarm;
} deadline;

void sd_expiry_init(sd_expiry *expiry) {
    sd_key_map_init(&expiry->deadlines, sizeof(deadline));
}

static stackdist_status set_deadline(sd_expiry *expiry, uint64_t key, uint64_t time,
                                     stackdist_error *error) {
    if (time == 0 && !sd_key_map_has(&expiry->deadlines, key))
        return STACKDIST_OK;
    deadline *own = sd_key_map_entry(&expiry->deadlines, key, error);
    if (!own)
        return STACKDIST_ERROR_MEMORY;
    own->time = time;
    if (time == 0 || (own->alarm != 0 && own->alarm <= time))
        return STACKDIST_OK;
    own->alarm = time;
    return sd_heap_add(&expiry->alarms, (sd_heap_entry){time, key}, error);
}

/* Takes the earliest alarm, and says whether its key is dead. */
static stackdist_status sound_alarm(sd_expiry *expiry, uint64_t now, bool *is_dead,
                                    stackdist_error *error) {
    const sd_heap_entry alarm = sd_heap_take(&expiry->alarms);
    if (expiry->alarms.count > 0)
        sd_key_table_prefetch(&expiry->deadlines.numbers, expiry->alarms.entries->value);
    deadline *own = sd_key_map_entry(&expiry->deadlines, alarm.value, error);
    if (!own)
        return STACKDIST_ERROR_MEMORY;
    *is_dead = own->time != 0 && own->time <= now;
    if (*is_dead) {
        *own = (deadline){0};
    } else if (own->alarm == alarm.key) {
        own->alarm = own->time;
        if (own->time != 0)
            sd_heap_insert(&expiry->alarms, (sd_heap_entry){own->time, alarm.value});
    }
    return STACKDIST_OK;
}

/* How much of `places` and `removals` is filled. */
typedef struct progress {
    size_t places;
    size_t removals;
} progress;

static stackdist_status remove_dead(sd_expiry *expiry, const sd_requests *requests, size_t at,
                                    progress *done, stackdist_error *error) {
    const uint64_t now = requests->times[at];
    while (expiry->alarms.count > 0 && expiry->alarms.entries->key <= now) {
        const uint64_t key = expiry->alarms.entries->value;
        bool is_dead = false;
        SD_TRY(sound_alarm(expiry, now, &is_dead, error));
        if (!is_dead)
            continue;
        SD_TRY(SD_RESERVE(expiry->removals, expiry->removal_capacity, done->removals + 1, error));
        SD_TRY(SD_RESERVE(expiry->places, expiry->place_capacity,
                          requests->count + done->removals + 1, error));
        expiry->removals[done->removals++] = (sd_heap_entry){done->places, key};
        expiry->places[done->places++] = (uint32_t)at;
    }
    return STACKDIST_OK;
}

static void prefetch_deadlines(const sd_expiry *expiry, const sd_requests *requests, size_t first,
                               size_t end) {
    for (size_t i = first; i < end && expiry->deadlines.numbers.bucket_count > 0; i++)
        if (requests->actions[i] != SD_REFER)
            sd_key_table_prefetch(&expiry->deadlines.numbers, requests->keys[i]);
}

static stackdist_status follow_requests(sd_expiry *expiry, const sd_requests *requests,
                                        progress *done, stackdist_error *error) {
    enum { AHEAD = 256 };
    const sd_requests in = *requests;
    for (size_t i = 0; i < in.count; i++) {
        if (SD_UNLIKELY(expiry->alarms.count > 0 && expiry->alarms.entries->key <= in.times[i]))
            SD_TRY(remove_dead(expiry, requests, i, done, error));
        if (i % AHEAD == 0)
            prefetch_deadlines(expiry, requests, i + AHEAD, SD_MIN(i + 2 * AHEAD, in.count));
        expiry->places[done->places] = (uint32_t)i;
        done->places += in.actions[i] != SD_RENEW;
        if (in.actions[i] == SD_REFER)
            continue;
        const uint64_t ttl = in.actions[i] == SD_REMOVE ? 0 : in.ttls[i];
        if (ttl != SD_KEEP_TTL)
            SD_TRY(set_deadline(expiry, in.keys[i], ttl ? sd_saturating_sum(in.times[i], ttl) : 0,
                                error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_expire(sd_expiry *expiry, sd_requests *requests, sd_request_buffer *buffer,
                           stackdist_error *error) {
    progress done = {0};
    SD_TRY(SD_RESERVE(expiry->places, expiry->place_capacity, requests->count, error));
    SD_TRY(follow_requests(expiry, requests, &done, error));
    requests->ttls = NULL;
    if (done.places == requests->count && done.removals == 0)
        return STACKDIST_OK;
    SD_TRY(sd_gather_requests(requests, expiry->places, done.places, buffer, requests, error));
    for (const sd_heap_entry *each = expiry->removals; each < expiry->removals + done.removals;
         each++) {
        buffer->keys[each->key] = each->value;
        buffer->sizes[each->key] = 0;
        buffer->curves[each->key] = SD_UNCOUNTED;
        buffer->actions[each->key] = SD_REMOVE;
    }
    return STACKDIST_OK;
}

void sd_expiry_release(sd_expiry *expiry) {
    sd_key_map_release(&expiry->deadlines);
    free(expiry->alarms.entries);
    free(expiry->places);
    free(expiry->removals);
}
