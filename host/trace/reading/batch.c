#include "trace/reading/batch.h"

enum { MOST_COPIES = 256, LEAST_SHARED = 1 << 18, CAPACITY_UNIT = 1 << 15 };

stackdist_status sd_batch_prepare(sd_batch *batch, const sd_dialect *dialect, uint32_t fields,
                                  size_t capacity, stackdist_error *error) {
    batch->columns.count = 0;
    if (capacity <= batch->columns.capacity)
        return STACKDIST_OK;
    const sd_column_set set = {
        .keys = true,
        .sizes = (fields & STACKDIST_FIELD_SIZES) || dialect->block_tokens,
        .later_blocks = dialect->columns.later_blocks,
        .processors = fields & STACKDIST_FIELD_PROCESSORS,
        .operations = (fields & STACKDIST_FIELD_OPERATIONS) ||
                      (sd_is_key_value(dialect) && dialect->columns.operations),
        .times = dialect->columns.times,
        .ttls = dialect->columns.ttls,
        .groups = dialect->columns.groups,
        .volumes = dialect->columns.volumes,
        .numbers = dialect->columns.numbers && !dialect->elements_per_block,
    };
    capacity = sd_round_up(capacity, CAPACITY_UNIT);
    size_t bytes = 0;
#define ADD_BYTES(type, field, column) bytes += set.column ? capacity * sizeof(type) : 0;
    SD_COLUMNS(ADD_BYTES)
    sd_pages_release(&batch->memory);
    batch->columns = (sd_columns){0};
    SD_TRY(sd_pages_reserve(&batch->memory, bytes, error));
    batch->columns.capacity = capacity;
#define PLACE(type, field, column)                                                                 \
    if (set.column)                                                                                \
        batch->columns.column =                                                                    \
            (void *)((char *)batch->memory.data + (bytes -= capacity * sizeof(type)));
    SD_COLUMNS(PLACE)
    if (set.operations && !dialect->columns.operations)
        memset(batch->columns.operations, STACKDIST_READ, capacity);
    return STACKDIST_OK;
}

stackdist_batch sd_batch_view(const sd_batch *batch, uint32_t fields) {
    const sd_columns *columns = &batch->columns;
    const uint64_t *numbers = columns->numbers ? columns->numbers : columns->keys;
    return (stackdist_batch){.count = columns->count,
                             .keys = columns->keys,
                             .sizes = columns->sizes,
                             .operations =
                                 fields & STACKDIST_FIELD_OPERATIONS ? columns->operations : NULL,
                             .processors = columns->processors,
                             .numbers = fields & STACKDIST_FIELD_NUMBERS ? numbers : NULL};
}

void sd_batch_clear_sizes_of_deletes(const sd_batch *batch) {
    const uint8_t *restrict operations = batch->columns.operations;
    uint64_t *restrict sizes = batch->columns.sizes;
    for (size_t i = 0, count = operations && sizes ? batch->columns.count : 0; i < count; i++)
        sizes[i] &= operations[i] & SD_DELETE_OR_EXPIRE ? 0 : UINT64_MAX;
}

/* Some references of one chunk, and where they go. */
typedef struct copy {
    const sd_chunk *chunk;
    sd_cursor cursor;
    size_t first;
    size_t count;
} copy;

typedef struct copying {
    const sd_dialect *dialect;
    const sd_columns *out;
    copy copies[MOST_COPIES];
} copying;

static void copy_to_batch(void *context, size_t task, size_t worker) {
    (void)worker;
    copying *job = context;
    copy *own = &job->copies[task];
    sd_columns out = sd_columns_from(job->out, own->first);
    if (own->count > 0)
        sd_expand(job->dialect, own->chunk, &own->cursor, &out, own->count);
}

stackdist_status sd_batch_fill(sd_batch *batch, size_t most, const sd_chunks *chunks, size_t ready,
                               const sd_dialect *dialect, sd_key_space *keys, sd_pool *pool,
                               sd_cursor *cursor, size_t *last, stackdist_error *error) {
    sd_columns *out = &batch->columns;
    *last = 0;
    if (dialect->elements_per_block)
        return sd_repack(dialect, keys, sd_chunk_at(chunks, 0), cursor, out, most, error);
    copying job;
    job.dialect = dialect;
    job.out = out;
    size_t before = out->count;
    for (;; ++*last) {
        const sd_chunk *chunk = sd_chunk_at(chunks, *last);
        sd_cursor start = *last == 0 ? *cursor : (sd_cursor){0};
        size_t count = SD_MIN(chunk->references - start.references, most - out->count);
        job.copies[*last] = (copy){chunk, start, out->count, count};
        out->count += count;
        if (out->count == most || chunk->failure.error.status != STACKDIST_OK ||
            *last + 1 == SD_MIN(ready, MOST_COPIES))
            break;
    }
    sd_pool_run(out->count - before >= LEAST_SHARED ? pool : NULL, copy_to_batch, &job, *last + 1);
    *cursor = job.copies[*last].cursor;
    for (const copy *each = job.copies; each <= job.copies + *last; each++)
        for (size_t i = each->first; each->chunk->volumes_pending && i < each->first + each->count;
             i++)
            SD_TRY(sd_join_volume(keys, out->volumes[i], &out->keys[i], error));
    return STACKDIST_OK;
}
