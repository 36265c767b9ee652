#include <string.h>

#include "trace/reader.h"

static const sd_format *const formats[] = {&sd_text_format, &sd_u64_format};

const char *stackdist_format_name(size_t index) {
    return index < SD_COUNT_OF(formats) ? formats[index]->name : NULL;
}

static const char *choice_name(size_t index) {
    return index == 0 ? "auto" : stackdist_format_name(index - 1);
}

stackdist_status sd_choose_format(sd_reader *reader, const char *name, const char *path,
                                  const sd_format **format, stackdist_error *error) {
    size_t choice = 0;
    if (name)
        SD_TRY(sd_find_name("format", name, choice_name, &choice, error));
    if (choice > 0 || strcasestr(path, ".u64")) {
        *format = choice > 0 ? formats[choice - 1] : &sd_u64_format;
        return STACKDIST_OK;
    }
    SD_TRY(sd_input_need(&reader->input, 4096, error));
    for (const char *at = reader->input.at; at < reader->input.end; at++)
        if ((unsigned char)*at < '\t')
            return SD_FAIL(error, STACKDIST_ERROR_INPUT, "this is binary; give its --format");
    *format = &sd_text_format;
    return STACKDIST_OK;
}
