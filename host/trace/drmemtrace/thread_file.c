#include "trace/drmemtrace/thread_file.h"

#include <stdlib.h>

#include "trace/bytes/layers.h"

static stackdist_status open_path(sd_thread_file *file, const char *codec, stackdist_error *error) {
    sd_file_source *source = NULL;
    sd_wrapping wrapping;
    SD_TRY(sd_open_file(file->path, &source, error));
    file->size = source->size;
    SD_TRY(sd_input_open(&file->input, &source->base, error));
    SD_TRY(sd_unwrap_compression(&file->input, codec, file->path, &wrapping, error));
    file->codec = wrapping.codec;
    return STACKDIST_OK;
}

stackdist_status sd_open_thread_file(sd_thread_file *file, const char *codec,
                                     stackdist_error *error) {
    if (!file->input.source)
        SD_TRY(open_path(file, codec, error));
    SD_TRY(sd_input_need(&file->input, SD_SIGNATURE_BYTES, error));
    if (!sd_read_thread_header(&file->input, &file->header))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "this does not start with drmemtrace's header, thread and process");
    return STACKDIST_OK;
}

void sd_release_thread_files(sd_thread_files *files) {
    for (size_t i = 0; i < files->count; i++) {
        sd_input_close(&files->items[i].input);
        sd_translator_release(&files->items[i].translator);
        free(files->items[i].path);
    }
    free(files->items);
    *files = (sd_thread_files){0};
}
