#include "vector/window.h"

#include <string.h>

#include "base/util.h"

enum { BLOCK = 1 << SD_BLOCK_SHIFT, CACHE_LINE = 64 };

static uint64_t span_of(unsigned level_count) {
    return (uint64_t)1 << sd_level_shift(level_count);
}

/* Renumbering sweeps the key table, so a longer window makes it rarer; but a longer one misses
 * the caches more, and may need another level. */
static uint32_t choose_length(uint64_t live, uint64_t room, uint64_t max_size) {
    uint64_t length = 12 * (live + room);
    for (unsigned level_count = SD_BLOCK_LEVELS + 1; level_count < SD_MAX_LEVELS; level_count++)
        /* A block short of the span, because the sharded path has one more group than blocks. */
        if (4 * (live + room) < span_of(level_count))
            length = SD_MIN(length, span_of(level_count) - BLOCK);
    /* Keys past max_size are dropped only on renumbering, and until then they take memory. */
    length = SD_MIN(length, 3 * max_size);
    length = sd_round_up(SD_MAX(length, live + 1 + SD_MAX(room, BLOCK / 4)), BLOCK);
    return (uint32_t)SD_MIN(length, (uint64_t)UINT32_MAX + 1 - BLOCK);
}

static size_t counters_at(const sd_window *window, unsigned level) {
    return sd_round_up(((window->length - 1) >> sd_level_shift(level)) + 1, SD_NODE_LANES);
}

/* The odd line between arrays keeps their first nodes out of one cache set. */
static size_t claim(size_t *used, size_t bytes) {
    size_t offset = *used;
    *used += sd_round_up(bytes, CACHE_LINE) + 5 * (size_t)CACHE_LINE;
    return offset;
}

stackdist_status sd_window_restart(sd_window *window, uint32_t live, uint32_t room,
                                   uint32_t max_size, stackdist_error *error) {
    window->now = live + 1;
    window->length = choose_length(live, room, max_size);
    window->unsettled = 0;
    window->level_count = SD_BLOCK_LEVELS;
    while (span_of(window->level_count) < window->length)
        window->level_count++;

    size_t words = window->length >> SD_WORD_SHIFT;
    size_t used = 0;
    size_t marks = claim(&used, words * sizeof(uint64_t));
    size_t levels[SD_MAX_LEVELS] = {0};
    for (unsigned level = 0; level < window->level_count; level++)
        levels[level] = claim(&used, counters_at(window, level) * sizeof(uint16_t));
    size_t settled = claim(&used, window->length / BLOCK * sizeof(uint32_t));
    size_t live_before = claim(&used, words * sizeof(uint32_t));

    size_t dirty = SD_MIN(window->memory.bytes, live_before);
    SD_TRY(sd_pages_reserve(&window->memory, used, error));
    char *memory = window->memory.data;
    memset(memory, 0, dirty);
    window->marks = (uint64_t *)(memory + marks);
    for (unsigned level = 0; level < window->level_count; level++)
        window->levels[level] = (uint16_t *)(memory + levels[level]);
    window->settled = (uint32_t *)(memory + settled);
    window->live_before = (uint32_t *)(memory + live_before);
    return STACKDIST_OK;
}

void sd_window_clear(sd_window *window) {
    memset(window->marks, 0, (size_t)((char *)window->live_before - (char *)window->marks));
    window->now = 1;
    window->unsettled = 0;
}

void sd_window_settle(sd_window *window) {
    if (window->unsettled == 0)
        return;
    uint32_t last_block = window->now >> SD_BLOCK_SHIFT;
    for (unsigned level = SD_BLOCK_LEVELS; level < window->level_count; level++) {
        unsigned shift = sd_level_shift(level) - SD_BLOCK_SHIFT;
        uint16_t *counters = window->levels[level];
        for (uint32_t block = 0; block < last_block; block++)
            window->settled[block] += counters[block >> shift];
        memset(counters, 0, counters_at(window, level) * sizeof *counters);
    }
    window->unsettled = 0;
}

void sd_window_expect(sd_window *window, uint32_t count) {
    if (window->unsettled + count > UINT16_MAX)
        sd_window_settle(window);
    window->unsettled += count;
}

void sd_window_release(sd_window *window) {
    sd_pages_release(&window->memory);
}
