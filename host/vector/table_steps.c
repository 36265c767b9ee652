/* Steps on the key table, as the engines for keys and for bytes both take them. */
#include "base/util.h"
#include "vector/steps.h"

enum { TASK_BUCKETS = 1 << 12 };

void sd_exchange_keys(const sd_cpu_steps *steps, sd_key_table *table, const uint64_t *keys,
                      size_t count, uint32_t *times) {
    _Alignas(64) uint64_t hashes[SD_STEP_BATCH];
    for (size_t done = 0; done < count; done += SD_STEP_BATCH) {
        size_t batch = SD_MIN(count - done, SD_STEP_BATCH);
        steps->hash(keys + done, batch, table->seed, hashes);
        table->key_count +=
            steps->exchange(table, hashes, batch, times + done, keys + done + batch);
    }
}

typedef struct renumbering {
    const sd_cpu_steps *steps;
    const sd_key_table *table;
    const uint64_t *marks;
    const uint32_t *live_before;
} renumbering;

static void renumber_part(void *context, size_t task, size_t worker) {
    (void)worker;
    const renumbering *job = context;
    size_t first = task * TASK_BUCKETS;
    job->steps->renumber((sd_bucket *)job->table->buckets.data + first,
                         SD_MIN(job->table->bucket_count - first, TASK_BUCKETS), job->marks,
                         job->live_before);
}

void sd_renumber(const sd_cpu_steps *steps, sd_key_table *table, uint64_t *marks, size_t words,
                 uint32_t *live_before) {
    renumbering job = {steps, table, marks, live_before};
    steps->count_live(marks, words, live_before);
    sd_pool_run(table->pool, renumber_part, &job, sd_divide_up(table->bucket_count, TASK_BUCKETS));
}
