#include "numa/usage.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

stackdist_status sd_usage_push(sd_grid *usage, const sd_chunk *chunk, stackdist_error *error) {
    SD_TRY(sd_grid_grow(usage, chunk->page_count, chunk->column_count, error));
    for (size_t i = 0; i < chunk->count; i++) {
        sd_usage *row = sd_grid_row(usage, chunk->pages[i]);
        row[chunk->events[i] / 2].reads_and_writes[chunk->events[i] % 2]++;
    }
    return STACKDIST_OK;
}

typedef struct ranked_page {
    int64_t excess;
    uint64_t number;
    size_t index;
} ranked_page;

static int costliest_first(const void *left, const void *right) {
    const ranked_page *a = left;
    const ranked_page *b = right;
    if (a->excess != b->excess)
        return a->excess > b->excess ? -1 : 1;
    return a->number < b->number ? -1 : 1;
}

stackdist_status sd_usage_top_pages(const sd_grid *usage, const sd_directory *directory,
                                    const sd_model *model, const sd_price *prices, size_t count,
                                    sd_receive_page *receive, void *context,
                                    stackdist_error *error) {
    ranked_page *ranked = NULL;
    stackdist_page_user *users = NULL;
    SD_TRY(SD_ALLOCATE(ranked, usage->rows, error));
    stackdist_status status = SD_ALLOCATE(users, directory->node_count, error);
    for (size_t page = 0; page < usage->rows; page++)
        ranked[page] =
            (ranked_page){prices[page].word[SD_EXCESS], directory->page_numbers[page], page};
    qsort(ranked, usage->rows, sizeof *ranked, costliest_first);
    uint16_t order[STACKDIST_NUMA_MAX_PROCESSORS];
    sd_directory_order(directory, order);
    for (size_t i = 0; status == STACKDIST_OK && i < SD_MIN(count, usage->rows); i++) {
        const sd_usage *row = sd_grid_row(usage, ranked[i].index);
        stackdist_page_report report = {.address = ranked[i].number * directory->page_size,
                                        .users = users};
        uint64_t references = 0;
        for (size_t p = 0; p < directory->node_count; p++) {
            const uint64_t *made = row[order[p]].reads_and_writes;
            if (made[0] + made[1] > 0)
                users[report.user_count++] =
                    (stackdist_page_user){directory->nodes[order[p]], made[0], made[1]};
            references += made[0] + made[1];
        }
        report.optimum = sd_model_breakdown(model, prices[ranked[i].index], references);
        receive(context, &report);
    }
    free(ranked);
    free(users);
    return status;
}
