#include "numa/directory.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

stackdist_status sd_directory_init(sd_directory *directory, uint64_t page_size, const char *isa,
                                   stackdist_error *error) {
    directory->page_size = page_size;
    sd_key_map_init(&directory->columns, sizeof(uint16_t));
    return sd_key_index_init(&directory->pages, isa, error);
}

void sd_directory_release(sd_directory *directory) {
    sd_key_index_release(&directory->pages);
    sd_key_map_release(&directory->columns);
    free(directory->page_numbers);
}

static stackdist_status look_up_column(sd_directory *directory, uint32_t processor,
                                       uint16_t *column, stackdist_error *error) {
    uint16_t *entry = sd_key_map_entry(&directory->columns, processor, error);
    if (!entry)
        return STACKDIST_ERROR_MEMORY;
    if (sd_processor_count(directory) > STACKDIST_NUMA_MAX_PROCESSORS)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                       "the trace has more than the limit of %d processors",
                       STACKDIST_NUMA_MAX_PROCESSORS);
    if (*entry == 0) {
        *entry = (uint16_t)sd_processor_count(directory);
        directory->processors[*entry] = processor;
    }
    *column = *entry;
    return STACKDIST_OK;
}

static stackdist_status number_pages(sd_directory *directory, const uint64_t *numbers,
                                     sd_chunk *chunk, stackdist_error *error) {
    const sd_key_table *table = &directory->pages.table;
    size_t known = table->key_count;
    size_t count = chunk->count;
    SD_TRY(SD_RESERVE(directory->page_numbers, directory->page_capacity, known + count, error));
    SD_TRY(sd_key_index_number(&directory->pages, numbers, count, chunk->pages, error));
    for (size_t i = 0; known < table->key_count && i < count; i++)
        directory->page_numbers[chunk->pages[i]] = numbers[i];
    chunk->page_count = table->key_count;
    return STACKDIST_OK;
}

stackdist_status sd_directory_number(sd_directory *directory, const stackdist_batch *batch,
                                     size_t first, sd_chunk *chunk, stackdist_error *error) {
    uint64_t numbers[SD_CHUNK];
    uint64_t size = directory->page_size;
    bool shifts = (size & (size - 1)) == 0;
    size_t count = 0;
    for (size_t i = first, end = SD_MIN(batch->count, first + SD_CHUNK); i < end; i++) {
        if (SD_UNLIKELY(batch->operations[i] == STACKDIST_FETCH))
            continue;
        uint32_t processor = batch->processors[i];
        uint16_t *column = &directory->recent_columns[processor % SD_RECENT_PROCESSORS];
        if (SD_UNLIKELY(*column == 0 || directory->processors[*column] != processor))
            SD_TRY(look_up_column(directory, processor, column, error));
        chunk->events[count] = (sd_event)(2 * *column + (batch->operations[i] == STACKDIST_WRITE));
        numbers[count++] = shifts ? batch->keys[i] >> __builtin_ctzll(size) : batch->keys[i] / size;
    }
    chunk->count = count;
    chunk->column_count = SD_FIRST_PROCESSOR + sd_processor_count(directory) + 1;
    return number_pages(directory, numbers, chunk, error);
}

void sd_directory_order(const sd_directory *directory, uint16_t *columns) {
    for (size_t count = 0; count < sd_processor_count(directory); count++) {
        uint16_t column = (uint16_t)(SD_FIRST_PROCESSOR + count);
        size_t at = count;
        for (; at > 0 && directory->processors[columns[at - 1]] > directory->processors[column];
             at--)
            columns[at] = columns[at - 1];
        columns[at] = column;
    }
}
