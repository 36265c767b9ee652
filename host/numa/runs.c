#include "numa/runs.h"

#include <string.h>

enum { LOOK_AHEAD = 16 };

stackdist_status sd_runs_collect(sd_runs *runs, const sd_chunk *chunk, stackdist_error *error) {
    size_t count = runs->count + chunk->count;
    if (count >= UINT32_MAX)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "a placement is limited to 2^32 references");
    SD_TRY(sd_pages_grow(&runs->pages, (count + LOOK_AHEAD) * sizeof(uint32_t), error));
    SD_TRY(sd_pages_grow(&runs->events, (count + 1) * sizeof(sd_event), error));
    memcpy((uint32_t *)runs->pages.data + runs->count, chunk->pages,
           chunk->count * sizeof(uint32_t));
    memcpy((sd_event *)runs->events.data + runs->count, chunk->events,
           chunk->count * sizeof(sd_event));
    runs->count = count;
    return STACKDIST_OK;
}

stackdist_status sd_runs_group(sd_runs *runs, size_t page_count, uint32_t *origins,
                               stackdist_error *error) {
    SD_TRY(sd_pages_grow(&runs->places, (page_count + 1) * sizeof(uint32_t), error));
    SD_TRY(sd_pages_grow(&runs->list, (page_count + 1) * sizeof(sd_page_run), error));
    SD_TRY(sd_pages_grow(&runs->grouped, (runs->count + 1) * sizeof(sd_event), error));
    const uint32_t *pages = runs->pages.data;
    const sd_event *events = runs->events.data;
    uint32_t *places = runs->places.data;
    sd_event *grouped = runs->grouped.data;
    sd_page_run *list = runs->list.data;
    size_t count = runs->count;

    memset(places, 0, page_count * sizeof *places);
    for (size_t i = 0; i < count; i++)
        places[pages[i]]++;
    runs->run_count = 0;
    for (uint32_t page = 0, first = 0; page < page_count; page++) {
        list[runs->run_count] = (sd_page_run){page, first, places[page]};
        places[page] = first;
        first += list[runs->run_count].length;
        runs->run_count += list[runs->run_count].length > 0;
    }
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&grouped[places[pages[i + LOOK_AHEAD]]], 1);
        uint32_t place = places[pages[i]]++;
        grouped[place] = events[i];
        if (origins)
            origins[place] = (uint32_t)i;
    }
    return STACKDIST_OK;
}

void sd_runs_release(sd_runs *runs) {
    sd_pages_release(&runs->pages);
    sd_pages_release(&runs->events);
    sd_pages_release(&runs->places);
    sd_pages_release(&runs->grouped);
    sd_pages_release(&runs->list);
}
