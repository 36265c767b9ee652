#include "trace/formats/formats.h"

static bool recognises(const sd_reader *reader) {
    (void)reader;
    return false;
}

const sd_format sd_weblog_format = {
    .name = "weblog", .framing = &sd_line_framing, .recognises = recognises};
