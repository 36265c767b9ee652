#include "trace/formats/formats.h"

static bool recognises(const sd_reader *reader) {
    (void)reader;
    return false;
}

const sd_format sd_drmemtrace_format = {
    .name = "drmemtrace", .framing = &sd_line_framing, .recognises = recognises};
