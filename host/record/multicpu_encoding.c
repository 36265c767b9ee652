#include <stdio.h>

#include "record/encoding.h"

static char text[SD_BATCH_REFERENCES * sizeof "4294967295 w 0xffffffffffffffff"];

/* Numbers come out last digit first, so the text is built from its end. */
static sd_encoded encode_batch(const sd_reference *references, size_t count) {
    char *const end = text + sizeof text;
    char *at = end;
    while (count-- > 0) {
        sd_reference reference = references[count];
        *--at = '\n';
        do {
            *--at = "0123456789abcdef"[reference.address % 16];
            reference.address /= 16;
        } while (reference.address > 0);
        *--at = 'x';
        *--at = '0';
        *--at = ' ';
        *--at = reference.writes ? 'w' : 'r';
        *--at = ' ';
        at = sd_digits_before(at, reference.processor);
    }
    return (sd_encoded){at, (size_t)(end - at)};
}

static sd_encoded encode_end(int signal) {
    int length = signal ? snprintf(text, sizeof text, SD_STOPPED_COMMENT "%d\n", signal) : 0;
    return (sd_encoded){text, (size_t)length};
}

const sd_encoding sd_multicpu_encoding = {.batch = encode_batch, .end = encode_end};
