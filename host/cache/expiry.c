#include "cache/expiry.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

enum { PIECE = 512 };

/* Each is 0 for none. A later deadline sets no new alarm: the old one sets it when it goes off. */
typedef struct deadline {
    uint64_t time;
    uint64_t alarm;
    bool is_live; /* kept only if there may be renewals */
} deadline;

void sd_expiry_init(sd_expiry *expiry, bool has_renewals) {
    expiry->has_renewals = has_renewals;
    sd_key_map_init(&expiry->deadlines, sizeof(deadline));
}

static stackdist_status follow_request(sd_expiry *expiry, const sd_requests *in, size_t at,
                                       stackdist_error *error) {
    const uint64_t key = in->keys[at];
    const sd_action action = in->actions[at];
    const uint64_t ttl = action == SD_REMOVE ? 0 : action == SD_REFER ? SD_KEEP_TTL : in->ttls[at];
    const bool sets_deadline = ttl != 0 && ttl != SD_KEEP_TTL;
    if (!sets_deadline && !expiry->has_renewals && !sd_key_map_has(&expiry->deadlines, key))
        return STACKDIST_OK;
    deadline *own = sd_key_map_entry(&expiry->deadlines, key, error);
    if (!own)
        return STACKDIST_ERROR_MEMORY;
    if (action == SD_RENEW && expiry->has_renewals && !own->is_live)
        return STACKDIST_OK;
    own->is_live = action != SD_REMOVE;
    if (ttl == SD_KEEP_TTL)
        return STACKDIST_OK;
    const uint64_t time = sets_deadline ? sd_saturating_sum(in->times[at], ttl) : 0;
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

static bool is_due(const sd_expiry *expiry, uint64_t time) {
    return expiry->alarms.count > 0 && expiry->alarms.entries->key <= time;
}

/* Lists the keys that die before any of the requests from `first` up to `end`. */
static stackdist_status remove_dead(sd_expiry *expiry, const uint64_t *times, size_t first,
                                    size_t end, stackdist_error *error) {
    for (size_t at = first; at < end; at++) {
        while (is_due(expiry, times[at])) {
            const uint64_t key = expiry->alarms.entries->value;
            bool is_dead = false;
            SD_TRY(sound_alarm(expiry, times[at], &is_dead, error));
            SD_TRY(SD_RESERVE(expiry->removals, expiry->removal_capacity, expiry->removal_count + 1,
                              error));
            expiry->removals[expiry->removal_count] = (sd_removal){at, key};
            expiry->removal_count += is_dead;
        }
    }
    return STACKDIST_OK;
}

/* Most requests are reads, and most pieces of a trace see no key die. */
static stackdist_status follow_piece(sd_expiry *expiry, const sd_requests *in, size_t first,
                                     size_t end, stackdist_error *error) {
    uint32_t changes[PIECE];
    size_t count = 0;
    uint64_t latest = 0;
    for (size_t i = first; i < end; i++) {
        changes[count] = (uint32_t)i;
        count += (in->actions[i] != SD_REFER) | expiry->has_renewals;
        latest = SD_MAX(latest, in->times[i]);
    }
    for (size_t i = 0; i < count && sd_key_map_count(&expiry->deadlines) > 0; i++)
        sd_key_table_prefetch(&expiry->deadlines.numbers, in->keys[changes[i]]);
    for (size_t i = 0; i < count && sd_key_map_count(&expiry->deadlines) > 0; i++)
        sd_key_map_prefetch_entry(&expiry->deadlines, in->keys[changes[i]]);
    for (size_t i = 0; i < count; first = changes[i++] + 1) {
        const size_t at = changes[i];
        if (is_due(expiry, latest))
            SD_TRY(remove_dead(expiry, in->times, first, at + 1, error));
        SD_TRY(follow_request(expiry, in, at, error));
    }
    return is_due(expiry, latest) ? remove_dead(expiry, in->times, first, end, error)
                                  : STACKDIST_OK;
}

/* Lists the requests that go on. A removal takes a copy of the one that it precedes, and its own
 * place becomes that of the copy. Returns how many there are. */
static size_t list_places(sd_expiry *expiry, const sd_requests *requests) {
    uint32_t *restrict places = expiry->places;
    const uint8_t *restrict actions = requests->actions;
    size_t count = 0;
    for (size_t next = 0, at = 0; next <= expiry->removal_count; next++) {
        const bool is_last = next == expiry->removal_count;
        for (size_t end = is_last ? requests->count : expiry->removals[next].place; at < end;
             at++) {
            places[count] = (uint32_t)at;
            count += actions[at] != SD_RENEW;
        }
        if (!is_last) {
            expiry->removals[next].place = count;
            places[count++] = (uint32_t)at;
        }
    }
    return count;
}

stackdist_status sd_expire(sd_expiry *expiry, sd_requests *requests, sd_request_buffer *buffer,
                           stackdist_error *error) {
    expiry->removal_count = 0;
    for (size_t first = 0; first < requests->count; first += PIECE)
        SD_TRY(
            follow_piece(expiry, requests, first, SD_MIN(first + PIECE, requests->count), error));
    requests->times = requests->ttls = NULL;
    if (expiry->removal_count == 0 && !memchr(requests->actions, SD_RENEW, requests->count))
        return STACKDIST_OK;
    SD_TRY(SD_RESERVE(expiry->places, expiry->place_capacity,
                      requests->count + expiry->removal_count, error));
    SD_TRY(sd_gather_requests(requests, expiry->places, list_places(expiry, requests), buffer,
                              requests, error));
    for (size_t i = 0; i < expiry->removal_count; i++) {
        const sd_removal removal = expiry->removals[i];
        buffer->keys[removal.place] = removal.key;
        buffer->sizes[removal.place] = 0;
        buffer->curves[removal.place] = SD_UNCOUNTED;
        buffer->actions[removal.place] = SD_REMOVE;
    }
    return STACKDIST_OK;
}

void sd_expiry_release(sd_expiry *expiry) {
    sd_key_map_release(&expiry->deadlines);
    free(expiry->alarms.entries);
    free(expiry->places);
    free(expiry->removals);
}
