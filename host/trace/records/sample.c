#include "trace/records/sample.h"

#include "trace/bytes/layers.h"

static stackdist_status pass_over_line(sd_reader *reader, stackdist_error *error) {
    sd_input *input = &reader->input;
    for (char *end = NULL; !end && !sd_input_ended(input);) {
        end = memchr(input->at, reader->dialect.syntax.line_end, sd_input_available(input));
        input->at = end ? end + 1 : input->end;
        SD_TRY(sd_input_need(input, 1, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_start_lines(sd_reader *reader, stackdist_error *error) {
    sd_input *input = &reader->input;
    SD_TRY(sd_unwrap_text(input, error));
    SD_TRY(sd_input_need(input, SD_SAMPLE_BYTES, error));
    size_t length = SD_MIN(sd_input_available(input), SD_SAMPLE_BYTES);
    /* Lone carriage returns, perhaps with one line feed to finish. */
    bool old_mac =
        length > 2 && !memchr(input->at, '\n', length - 1) && memchr(input->at, '\r', length - 2);
    reader->dialect.syntax.line_end = old_mac ? '\r' : '\n';
    const char *comments = reader->options->comments;
    if (comments)
        reader->dialect.comments = sd_same_word(comments, "no") ? SD_NO_COMMENTS : SD_ALL_COMMENTS;
    if (old_mac && input->exhausted && input->end[-1] == '\n')
        input->end[-1] = '\r';
    for (; reader->line_number < reader->options->skip_lines && !sd_input_ended(input);
         reader->line_number++)
        SD_TRY(pass_over_line(reader, error));
    reader->skipped_lines = reader->line_number;
    return sd_input_need(input, SD_SAMPLE_BYTES, error);
}

void sd_skip_lines_before(sd_reader *reader, const char *at) {
    sd_input *input = &reader->input;
    while (input->at < at) {
        char *end = memchr(input->at, reader->dialect.syntax.line_end, sd_input_available(input));
        input->at = end ? end + 1 : input->end;
        reader->line_number++;
    }
}

sd_sample sd_sample_of(const sd_reader *reader) {
    const sd_input *input = &reader->input;
    /* A fixed length, so that the same bytes are read the same way from a file and from a pipe. */
    sd_span rest = {input->at, input->at + SD_MIN(sd_input_available(input), SD_SAMPLE_BYTES)};
    if (sd_length(rest) == SD_SAMPLE_BYTES || !input->exhausted) {
        const char *last = rest.end;
        while (last > rest.at && last[-1] != reader->dialect.syntax.line_end)
            last--;
        rest.end = last > rest.at ? last : rest.end;
    } else if (rest.at < rest.end && rest.end[-1] == SD_END_OF_FILE_MARK) {
        rest.end--;
    }
    return (sd_sample){.rest = rest,
                       .line_end = reader->dialect.syntax.line_end,
                       .has_no_comments = reader->dialect.comments == SD_NO_COMMENTS};
}

bool sd_sample_line(sd_sample *sample, sd_span *line) {
    while (sample->rest.at < sample->rest.end) {
        *line = sd_take_until(&sample->rest, sample->line_end);
        if (line->at < line->end && (sample->with_comments || !sd_is_comment_in(sample, *line)))
            return true;
    }
    return false;
}

sd_base_evidence sd_sample_base(const sd_reader *reader, size_t index) {
    sd_base_evidence evidence = {false, false};
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        sd_span word = sd_next_word(&line);
        for (size_t i = 0; i < index; i++)
            word = sd_next_word(&line);
        uint64_t value = 0;
        if (sd_parse_decimal(word, &value))
            evidence.bare_digits = true;
        else if (!sd_has_hex_prefix(word) && sd_parse_hex(word, &value))
            evidence.bare_hex = true;
    }
    return evidence;
}
