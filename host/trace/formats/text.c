/* One key a line. */
#include <inttypes.h>
#include <string.h>

#include "trace/reader.h"
#include "trace/span.h"

static stackdist_status read_keys(sd_reader *reader, uint64_t *keys, size_t capacity, size_t *count,
                                  stackdist_error *error) {
    sd_input *input = &reader->input;
    for (*count = 0; *count < capacity && !(input->exhausted && input->at == input->end);) {
        char *end = memchr(input->at, '\n', sd_input_available(input));
        if (!end && sd_input_available(input) >= SD_INPUT_WINDOW)
            return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "line %" PRIu64 " is longer than 1 MiB",
                           reader->line_number + 1);
        if (!end && !input->exhausted) {
            SD_TRY(sd_input_need(input, sd_input_available(input) + 1, error));
            continue;
        }
        sd_span line = sd_trim((sd_span){input->at, end ? end : input->end});
        input->at = end ? end + 1 : input->end;
        if (reader->line_number++ == 0 && strncmp(line.at, "\xef\xbb\xbf", 3) == 0)
            line.at += 3;
        uint64_t number = 0;
        if (sd_parse_key_number(line, &number))
            SD_TRY(sd_number_key(&reader->names, number, &keys[(*count)++], error));
        else if (line.at < line.end)
            SD_TRY(sd_name_key(&reader->names, SD_NAME_TEXT, line.at, sd_length(line),
                               &keys[(*count)++], error));
    }
    return STACKDIST_OK;
}

const sd_format sd_text_format = {.name = "text", .read = read_keys};
