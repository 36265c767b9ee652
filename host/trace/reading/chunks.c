/* The reader's pipeline:
 *
 *   cut (in order) -> parse (in parallel) -> join (in order) -> the remaining stages
 *
 * A chunk is parsed without knowing what came before it. The join knows, and parses it again in the
 * rare case that it matters: a quoted field runs into the chunk, or a line could be a title. So the
 * records, the counts and the errors are those of one pass from start to end, however the file is
 * cut.
 */
#include "trace/reading/chunks.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/pipeline.h"

enum {
    CHUNKS_PER_THREAD = 64,
    /* A sample is to take little memory on any machine. */
    MOST_WIDTH_FOR_A_SAMPLE = 16,
};

/* A chunk on its way through the pipeline. */
typedef struct slot {
    sd_workspace work;
    bool dropped;                 /* no further stage need run */
    stackdist_error read_failure; /* comes after the text */
    size_t next_stage;
} slot;

struct sd_chunks {
    const sd_dialect *dialect;
    sd_feed *feed;
    sd_pipeline *pipeline;
    const sd_column_stage *stages[SD_MAX_STAGES];
    size_t stage_count;
    size_t stages_with_parser;
    size_t stages_in_pipeline; /* the consumer runs the rest */
    bool keeps_slots;          /* until their chunks are released */
    size_t width;
    slot *slots;
    sd_counts start;

    /* A chunk outlasts its slot. The one released last is taken first, so that no more have memory
     * than are needed at once. */
    size_t chunk_count;
    sd_chunk *chunks;
    size_t *by_item;
    pthread_mutex_t spare_lock;
    size_t *spare;
    size_t spare_count;

    /* The join's. */
    sd_counts joined;
    sd_text unfinished; /* the start of a record */
    bool failed;

    /* The consumer's. */
    uint64_t released;
    uint64_t ready;
    uint64_t references_released;
};

static slot *slot_of(const sd_chunks *all, uint64_t item) {
    return &all->slots[item % all->width];
}

static sd_chunk *chunk_of(const sd_chunks *all, uint64_t item) {
    return &all->chunks[all->by_item[item % all->chunk_count]];
}

static bool cut(void *context, uint64_t item) {
    sd_chunks *all = context;
    slot *own = slot_of(all, item);
    pthread_mutex_lock(&all->spare_lock);
    all->by_item[item % all->chunk_count] = all->spare[--all->spare_count];
    pthread_mutex_unlock(&all->spare_lock);
    sd_text *text = &own->work.parser.text;
    own->read_failure.status =
        all->feed->cut(all->feed, item, text, &chunk_of(all, item)->position, &own->read_failure);
    return own->read_failure.status == STACKDIST_OK && !text->last;
}

static void drop(slot *own, sd_chunk *chunk, const stackdist_error *error) {
    own->dropped = true;
    chunk->columns.count = 0;
    chunk->references = 0;
    sd_fault fault = {.error = *error};
    chunk->failure = fault;
}

static void run_stage(const sd_column_stage *stage, slot *own, sd_chunk *chunk) {
    stackdist_error error;
    if (!own->dropped && stage->run(&own->work, chunk, &error) != STACKDIST_OK)
        drop(own, chunk, &error);
}

static void parse_text(const sd_chunks *all, slot *own, size_t length, const sd_counts *earlier,
                       sd_chunk *chunk) {
    sd_parse_chunk(&own->work.parser, length, earlier, chunk);
    own->dropped = false;
    if (chunk->failure.error.status == STACKDIST_ERROR_MEMORY)
        drop(own, chunk, &chunk->failure.error);
    for (own->next_stage = 0; own->next_stage < all->stages_with_parser; own->next_stage++)
        run_stage(all->stages[own->next_stage], own, chunk);
    const uint32_t *runs = chunk->columns.run_lengths;
    uint64_t references = runs ? 0 : chunk->columns.count;
    for (size_t i = 0, count = runs ? chunk->columns.count : 0; i < count; i++)
        references += runs[i];
    chunk->references = references;
    chunk->volumes_pending = false;
}

static bool parse(void *context, uint64_t item) {
    const sd_chunks *all = context;
    slot *own = slot_of(all, item);
    sd_text *text = &own->work.parser.text;
    if (text->unread && all->feed->load(all->feed, text, &own->read_failure) != STACKDIST_OK)
        text->length = 0;
    parse_text(all, own, text->length, item == 0 ? &all->start : NULL, chunk_of(all, item));
    return true;
}

static stackdist_status parse_knowingly(sd_chunks *all, slot *own, sd_chunk *chunk,
                                        stackdist_error *error) {
    sd_parser *parser = &own->work.parser;
    sd_text *unfinished = &all->unfinished;
    if (unfinished->length > 0)
        SD_TRY(
            sd_text_prepend(&parser->text, sd_text_bytes(unfinished), unfinished->length, error));
    if (unfinished->length > 0 || parser->outcome == SD_NEEDS_EARLIER)
        parse_text(all, own, parser->text.length, &all->joined, chunk);
    unfinished->length = 0;
    if (parser->outcome != SD_NEEDS_MORE)
        return STACKDIST_OK;
    return sd_text_prepend(unfinished, parser->at, (size_t)(parser->end - parser->at), error);
}

static bool join(void *context, uint64_t item) {
    sd_chunks *all = context;
    slot *own = slot_of(all, item);
    sd_chunk *chunk = chunk_of(all, item);
    stackdist_error error;
    if (all->failed)
        own->dropped = true;
    else if (parse_knowingly(all, own, chunk, &error) != STACKDIST_OK)
        drop(own, chunk, &error);
    if (chunk->failure.error.status == STACKDIST_OK && own->read_failure.status != STACKDIST_OK)
        chunk->failure = (sd_fault){.error = own->read_failure};
    sd_add_counts(&all->joined, &chunk->counts);
    all->failed |= chunk->failure.error.status != STACKDIST_OK;
    return !all->failed;
}

static bool run_next_stage(void *context, uint64_t item) {
    const sd_chunks *all = context;
    slot *own = slot_of(all, item);
    run_stage(all->stages[own->next_stage++], own, chunk_of(all, item));
    return true;
}

static void plan_stages(sd_chunks *all, const sd_key_space *keys, bool caller_reads_names,
                        sd_pipeline_plan *plan) {
    *plan = (sd_pipeline_plan){
        .stages = {{"cut", cut, true}, {"parse", parse, false}, {"join", join, true}},
        .stage_count = 3,
        .context = all};
    const sd_column_stage *stage = NULL;
    for (size_t i = 0; (stage = sd_column_stage_at(i)) != NULL; i++) {
        sd_schedule schedule = stage->schedule(all->dialect, keys);
        if (schedule == SD_NOT_NEEDED)
            continue;
        all->stages[all->stage_count++] = stage;
        if (schedule == SD_WITH_PARSER)
            all->stages_in_pipeline = ++all->stages_with_parser;
        /* Names that the caller looks at must not change meanwhile. */
        if (schedule != SD_WITH_PARSER && !caller_reads_names) {
            plan->stages[plan->stage_count++] =
                (sd_stage){stage->name, run_next_stage, schedule == SD_IN_ORDER};
            all->stages_in_pipeline++;
        }
    }
}

static stackdist_status allocate(sd_chunks *all, sd_key_space *keys, size_t threads,
                                 stackdist_error *error) {
    /* A stream is read by one thread at a time, which should never have to wait for room. */
    size_t width = all->feed->cuts_without_reading ? threads + threads / 2 + 1 : 2 * threads + 8;
    width = threads == 1 ? 1 : keys->sampled ? SD_MIN(width, MOST_WIDTH_FOR_A_SAMPLE) : width;
    size_t count = threads == 1 || all->keeps_slots ? width : CHUNKS_PER_THREAD * threads;
    SD_TRY(SD_ALLOCATE(all->slots, width, error));
    all->width = width;
    for (size_t i = 0; i < width; i++)
        all->slots[i].work = (sd_workspace){.parser.dialect = all->dialect, .keys = keys};
    SD_TRY(SD_ALLOCATE(all->by_item, count, error));
    SD_TRY(SD_ALLOCATE(all->spare, count, error));
    SD_TRY(SD_ALLOCATE(all->chunks, count, error));
    all->chunk_count = count;
    for (; all->spare_count < count; all->spare_count++)
        all->spare[all->spare_count] = all->spare_count;
    return STACKDIST_OK;
}

stackdist_status sd_chunks_create(const sd_reader *reader, sd_feed *feed, sd_pool *pool,
                                  sd_key_space *keys, const sd_counts *before, sd_chunks **chunks,
                                  stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    SD_TRY(SD_ALLOCATE(*chunks, 1, error));
    sd_chunks *all = *chunks;
    all->dialect = &reader->dialect;
    all->start = all->joined = *before;
    all->feed = feed;
    pthread_mutex_init(&all->spare_lock, NULL);
    sd_pipeline_plan plan;
    plan_stages(all, keys, options->fields & STACKDIST_FIELD_NAMES, &plan);
    /* sd_count_part_of_chunk needs a chunk's text, and so do the stages that the consumer runs. */
    all->keeps_slots = options->limit || (options->fields & SD_FIELD_COUNTS_MIDWAY) ||
                       all->stages_in_pipeline < all->stage_count;
    SD_TRY(allocate(all, keys, sd_pool_size(pool), error));
    plan.width = plan.depth = all->width;
    plan.may_stall = feed->may_stall;
    return sd_pipeline_create(pool, &plan, &all->pipeline, error);
}

void sd_chunks_destroy(sd_chunks *chunks) {
    if (!chunks)
        return;
    sd_pipeline_destroy(chunks->pipeline);
    for (size_t i = 0; i < chunks->width; i++) {
        sd_parser_release(&chunks->slots[i].work.parser);
        free(chunks->slots[i].work.requests);
    }
    for (size_t i = 0; i < chunks->chunk_count; i++)
        sd_columns_release(&chunks->chunks[i].columns);
    free(chunks->unfinished.memory);
    free(chunks->slots);
    free(chunks->chunks);
    free(chunks->by_item);
    free(chunks->spare);
    free(chunks);
}

/* Lets the threads work this many chunks ahead, or as far as the feed can supply them. */
static void allow_ahead(sd_chunks *chunks, size_t depth) {
    sd_feed *feed = chunks->feed;
    uint64_t end = chunks->released + depth;
    uint64_t supplied = feed->supply ? feed->supply(feed, chunks->released, end) : end;
    sd_pipeline_release(chunks->pipeline, chunks->released,
                        SD_MIN(supplied, end) - chunks->released);
}

size_t sd_chunks_await(sd_chunks *chunks) {
    if (chunks->ready == 0)
        allow_ahead(chunks, chunks->width);
    uint64_t finished = sd_pipeline_wait(chunks->pipeline, chunks->released);
    for (; chunks->ready < finished; chunks->ready++)
        for (size_t i = chunks->stages_in_pipeline; i < chunks->stage_count; i++)
            run_next_stage(chunks, chunks->ready);
    return chunks->ready - chunks->released;
}

const sd_chunk *sd_chunk_at(const sd_chunks *chunks, size_t index) {
    return chunk_of(chunks, chunks->released + index);
}

void sd_chunks_release(sd_chunks *chunks, size_t count, size_t references) {
    if (count == 0)
        return;
    pthread_mutex_lock(&chunks->spare_lock);
    for (; count > 0; count--, chunks->released++) {
        const sd_chunk *chunk = chunk_of(chunks, chunks->released);
        /* Records that were not selected took memory too. */
        chunks->references_released +=
            SD_MAX(chunk->references, chunk->counts.records + chunk->counts.null_rows);
        chunks->spare[chunks->spare_count++] =
            chunks->by_item[chunks->released % chunks->chunk_count];
    }
    pthread_mutex_unlock(&chunks->spare_lock);
    size_t each = chunks->references_released / chunks->released + 1;
    allow_ahead(chunks, SD_MIN(chunks->width + references / each, chunks->chunk_count));
}

/* Finds the shortest start of the text that gives that many records. */
stackdist_status sd_count_part_of_chunk(sd_chunks *chunks, size_t records, const sd_counts *before,
                                        sd_counts *counts, stackdist_error *error) {
    slot *own = slot_of(chunks, chunks->released);
    sd_chunk part = {0};
    *counts = sd_chunk_at(chunks, 0)->counts;
    for (size_t least = 0, most = own->work.parser.text.length; least < most;) {
        size_t length = least + (most - least) / 2;
        parse_text(chunks, own, length, before, &part);
        if (part.failure.error.status == STACKDIST_ERROR_MEMORY)
            break;
        if (part.columns.count >= records) {
            *counts = part.counts;
            most = length;
        } else {
            least = length + 1;
        }
    }
    sd_columns_release(&part.columns);
    return part.failure.error.status == STACKDIST_ERROR_MEMORY
               ? sd_pass_error(&part.failure.error, error)
               : STACKDIST_OK;
}

bool sd_chunks_are_orphaned(const sd_chunks *chunks) {
    return chunks && sd_pipeline_is_orphaned(chunks->pipeline);
}
