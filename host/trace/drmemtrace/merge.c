/* Threads are interleaved as DynamoRIO's serial tools do it: the one whose next timestamp is least
 * runs until its timestamp after that, and a tie goes to the file whose name comes first. A file is
 * open only from its first turn to its last, because a program may have had thousands of threads.
 */
#include "trace/drmemtrace/merge.h"

#include <stdlib.h>

#include "base/heap.h"
#include "trace/drmemtrace/folder.h"

typedef struct merge_source {
    sd_source base;
    sd_input folder; /* if there is one */
    const char *codec;
    sd_thread_files files;
    sd_heap waiting; /* timestamps and file numbers */
    stackdist_error failure;
} merge_source;

/* Opening a file again reads its header again, and other threads may be reading the first. */
static stackdist_status reopen(sd_thread_file *file, const char *codec, stackdist_error *error) {
    sd_thread_file again = {.path = file->path};
    stackdist_status status = sd_open_thread_file(&again, codec, error);
    file->input = again.input;
    return status;
}

/* Goes on with the thread whose turn it is. May write nothing. */
static stackdist_status advance(merge_source *merge, sd_thread_file *file, sd_access_room *room,
                                stackdist_error *error) {
    sd_input *input = &file->input;
    sd_translator *translator = &file->translator;
    size_t entry_size = file->header.entry_size;
    if (!input->source)
        SD_TRY(reopen(file, merge->codec, error));
    SD_TRY(sd_input_need(input, entry_size, error));
    if (sd_input_available(input) < entry_size) {
        sd_translate_end(translator, input, room);
        sd_heap_take(&merge->waiting);
        if (file->path)
            sd_input_close(input);
        return STACKDIST_OK;
    }
    SD_TRY(sd_translate(translator, input, room, error));
    double consumed = sd_input_file_bytes(input);
    merge->base.file_bytes += consumed - file->consumed;
    file->consumed = consumed;
    if (translator->at_timestamp)
        sd_heap_replace_least(&merge->waiting,
                              (sd_heap_entry){translator->timestamp, translator->file_number});
    translator->at_timestamp = false;
    return STACKDIST_OK;
}

static stackdist_status read_merged(sd_source *source, char *data, size_t capacity, size_t *got,
                                    stackdist_error *error) {
    merge_source *merge = (merge_source *)source;
    stackdist_error *failure = &merge->failure;
    sd_access_room room;
    room.at = data;
    room.end = data + capacity;
    while (merge->waiting.count > 0 && sd_has_room_for_an_entry(&room) &&
           failure->status == STACKDIST_OK) {
        sd_thread_file *file = &merge->files.items[merge->waiting.entries[0].value];
        failure->status = advance(merge, file, &room, failure);
        if (failure->status != STACKDIST_OK && file->name)
            sd_set_error(failure, failure->status, "%s: %s", file->name, failure->message);
    }
    *got = (size_t)(room.at - data);
    /* What came before a failure goes out first. */
    return *got > 0 ? STACKDIST_OK : sd_pass_error(failure, error);
}

static void close_merge(sd_source *source) {
    merge_source *merge = (merge_source *)source;
    sd_release_thread_files(&merge->files);
    sd_input_close(&merge->folder);
    free(merge->waiting.entries);
    free(merge);
}

static stackdist_status line_up(merge_source *merge, stackdist_error *error) {
    for (size_t i = 0; i < merge->files.count; i++) {
        sd_thread_file *file = &merge->files.items[i];
        sd_translator_init(&file->translator, &file->header, (uint32_t)i);
        SD_TRY(sd_heap_add(&merge->waiting, (sd_heap_entry){file->header.timestamp, i}, error));
    }
    return STACKDIST_OK;
}

static stackdist_status create(merge_source **merge, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*merge, 1, error));
    (*merge)->base = (sd_source){.read = read_merged, .close = close_merge};
    return STACKDIST_OK;
}

stackdist_status sd_merge_one_file(sd_input *input, stackdist_error *error) {
    merge_source *merge = NULL;
    SD_TRY(create(&merge, error));
    if (SD_ALLOCATE(merge->files.items, 1, error) != STACKDIST_OK) {
        close_merge(&merge->base);
        return STACKDIST_ERROR_MEMORY;
    }
    merge->files.count = 1;
    merge->files.items->input = *input;
    SD_TRY(sd_input_open(input, &merge->base, error));
    SD_TRY(sd_open_thread_file(merge->files.items, NULL, error));
    return line_up(merge, error);
}

stackdist_status sd_merge_folder(sd_input *input, const char *path, const char *codec,
                                 stackdist_error *error) {
    merge_source *merge = NULL;
    SD_TRY(create(&merge, error));
    merge->folder = *input;
    merge->codec = codec;
    SD_TRY(sd_input_open(input, &merge->base, error));
    SD_TRY(sd_list_thread_files(path, codec, &merge->files, error));
    for (size_t i = 0; i < merge->files.count; i++)
        sd_file_of(merge->folder.source)->size += merge->files.items[i].size;
    return line_up(merge, error);
}

const sd_thread_files *sd_merged_files(const sd_input *input) {
    const sd_source *source = input->source;
    return source && source->read == read_merged ? &((const merge_source *)source)->files : NULL;
}
