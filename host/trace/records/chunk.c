#include "trace/records/chunk.h"

#include <string.h>

#include "base/memory.h"

stackdist_status sd_text_reserve(sd_text *text, size_t length, stackdist_error *error) {
    SD_TRY(SD_RESERVE(text->memory, text->capacity,
                      (1 + SD_REWRITTEN_GROWTH) * length + 3 * (size_t)SD_TEXT_PADDING, error));
    memset(text->memory, 0, SD_TEXT_PADDING);
    return STACKDIST_OK;
}

stackdist_status sd_text_prepend(sd_text *text, const char *bytes, size_t length,
                                 stackdist_error *error) {
    SD_TRY(sd_text_reserve(text, text->length + length, error));
    memmove(sd_text_bytes(text) + length, sd_text_bytes(text), text->length);
    memcpy(sd_text_bytes(text), bytes, length);
    text->length += length;
    text->offset -= length;
    return STACKDIST_OK;
}

void sd_add_counts(sd_counts *total, const sd_counts *more) {
#define ADD(name) total->name += more->name;
    SD_COUNTS(ADD)
}

bool sd_has_noted_counts(const sd_counts *counts) {
#define OR_ANY(name) || counts->name > 0
    return false SD_NOTED_COUNTS(OR_ANY);
}
