#include "commands/numa/code.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "trace/trace.h"

enum { NAMES_SHOWN = 3 };

typedef struct page_entry {
    uint32_t id;   /* from 1 */
    uint32_t rank; /* from 1 among the wanted pages; 0 for another */
} page_entry;

typedef struct pair_entry {
    uint32_t page;
    uint32_t group;
    uint64_t references;
} pair_entry;

typedef struct named_count {
    size_t rank;
    const char *name;
    uint64_t references;
} named_count;

void sd_code_tally_init(sd_code_tally *tally, uint64_t page_size, bool counts_every_page) {
    *tally = (sd_code_tally){.page_size = page_size, .counts_every_page = counts_every_page};
    sd_key_map_init(&tally->pages, sizeof(page_entry));
    sd_key_map_init(&tally->pairs, sizeof(pair_entry));
}

void sd_code_tally_release(sd_code_tally *tally) {
    sd_key_map_release(&tally->pages);
    sd_key_map_release(&tally->pairs);
}

static page_entry *enter_page(sd_code_tally *tally, uint64_t number, stackdist_error *error) {
    page_entry *page = sd_key_map_entry(&tally->pages, number, error);
    if (page && page->id == 0)
        page->id = (uint32_t)sd_key_map_count(&tally->pages);
    return page;
}

stackdist_status sd_want_code_of(sd_code_tally *tally, uint64_t address, stackdist_error *error) {
    page_entry *page = enter_page(tally, address / tally->page_size, error);
    if (!page)
        return STACKDIST_ERROR_MEMORY;
    page->rank = (uint32_t)++tally->wanted_count;
    return STACKDIST_OK;
}

stackdist_status sd_count_code(sd_code_tally *tally, const sd_input *in, stackdist_error *error) {
    const stackdist_batch *batch = in->batch;
    const uint32_t *groups = sd_trace_columns(in->trace)->groups;
    for (size_t i = 0; groups && i < batch->count; i++) {
        uint64_t number = batch->keys[i] / tally->page_size;
        if (batch->operations[i] == STACKDIST_FETCH ||
            !(tally->counts_every_page || sd_key_map_has(&tally->pages, number)))
            continue;
        const page_entry *page = enter_page(tally, number, error);
        pair_entry *pair =
            page ? sd_key_map_entry(&tally->pairs, (uint64_t)page->id << 32 | groups[i], error)
                 : NULL;
        if (!pair)
            return STACKDIST_ERROR_MEMORY;
        *pair = (pair_entry){page->id, groups[i], pair->references + 1};
    }
    return STACKDIST_OK;
}

static int by_page_and_name(const void *left, const void *right) {
    const named_count *a = left;
    const named_count *b = right;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return strcmp(a->name, b->name);
}

static int by_page_and_count(const void *left, const void *right) {
    const named_count *a = left;
    const named_count *b = right;
    if (a->rank == b->rank && a->references != b->references)
        return a->references > b->references ? -1 : 1;
    return by_page_and_name(left, right);
}

/* Several instructions may have the name of one source line. Returns how many counts are left. */
static size_t merge_namesakes(named_count *counts, size_t count) {
    size_t kept = 0;
    qsort(counts, count, sizeof *counts, by_page_and_name);
    for (size_t i = 0; i < count; i++) {
        if (kept > 0 && by_page_and_name(&counts[kept - 1], &counts[i]) == 0)
            counts[kept - 1].references += counts[i].references;
        else
            counts[kept++] = counts[i];
    }
    return kept;
}

stackdist_status sd_name_code(sd_code_tally *tally, sd_arena *arena, const sd_input *in,
                              stackdist_error *error) {
    const page_entry *pages = tally->pages.entries.data;
    const pair_entry *pairs = tally->pairs.entries.data;
    named_count *counts = NULL;
    size_t count = 0;
    SD_TRY(SD_KEEP(arena, tally->texts, tally->wanted_count, error));
    SD_TRY(SD_ALLOCATE(counts, sd_key_map_count(&tally->pairs), error));
    for (size_t i = 0; i < sd_key_map_count(&tally->pairs); i++) {
        size_t rank = pages[pairs[i].page - 1].rank;
        size_t length = 0;
        if (rank > 0)
            counts[count++] = (named_count){
                rank, sd_trace_group_name(in->trace, pairs[i].group, &length), pairs[i].references};
    }
    count = merge_namesakes(counts, count);
    qsort(counts, count, sizeof *counts, by_page_and_count);
    for (size_t i = 0; i < count; i++) {
        const char **text = &tally->texts[counts[i].rank - 1];
        if (i < NAMES_SHOWN || counts[i - NAMES_SHOWN].rank != counts[i].rank)
            *text = sd_arena_format(arena, "%s%s%s (%" PRIu64 ")", *text ? *text : "",
                                    *text ? "; " : "", counts[i].name, counts[i].references);
    }
    free(counts);
    return STACKDIST_OK;
}
