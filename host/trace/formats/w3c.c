#include "trace/formats/formats.h"

static bool recognises(const sd_reader *reader) {
    (void)reader;
    return false;
}

const sd_format sd_w3c_format = {
    .name = "w3c", .framing = &sd_line_framing, .recognises = recognises};
