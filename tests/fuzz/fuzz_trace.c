/* libFuzzer harness for detection, every parser and every decoder.
 *
 * The first two bytes pick the format and the options, and the rest is the file. Each input is read
 * twice: carefully and in one chunk, and with the fast paths in small chunks. The two readings must
 * give the same references, notes and errors.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "stackdist/machine.h"
#include "support/transcript.h"
#include "trace/records/format.h"

enum { MOST_REFERENCES = 4000 };

static stackdist_trace_options options_from(uint8_t format, uint8_t bits) {
    stackdist_trace_options options = STACKDIST_TRACE_OPTIONS_INIT;
    options.format = stackdist_format_name(format % 64);
    options.threads = 1;
    options.limit = MOST_REFERENCES;
    options.skip_bad = bits & 1;
    options.block_size = bits & 2 ? 24 : 0;
    options.skip_lines = bits >> 7;
    const char *name = options.format ? options.format : "auto";
    options.cache = "plain";
    if (strcmp(name, "jsonl") == 0) {
        options.key_column = (const char *[]){NULL, "key", "a.b", "key,a.b"}[bits >> 2 & 3];
        options.size_column = bits & 16 ? "size" : NULL;
    } else if (strstr("weblog w3c squid", name)) {
        options.no_query = bits & 16;
    } else if (strcmp(name, "csv") == 0) {
        options.quote = format & 64 ? "none" : NULL;
        options.count_column = format & 128 ? "3" : NULL;
        options.key_column =
            (const char *[]){NULL, "key", bits & 64 ? "2" : "1,2", NULL}[bits >> 2 & 3];
        options.address_column = (bits >> 2 & 3) == 3 ? "1" : NULL;
        options.length_column = options.address_column ? "2" : NULL;
        options.volume_columns = bits & 16 ? "1,3" : NULL;
    }
    return options;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2)
        return 0;
    int file = memfd_create("trace", 0);
    if (write(file, data + 2, size - 2) != (ssize_t)size - 2)
        abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    stackdist_trace_options options = options_from(data[0], data[1]);
    options.hash_strings = size & 1;
    options.fields =
        size & 2 ? STACKDIST_FIELD_SIZES | STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS
        : options.hash_strings ? 0
                               : STACKDIST_FIELD_NUMBERS | STACKDIST_FIELD_NAMES;
    if (size & 4) {
        options.hash_strings = true;
        options.fields =
            STACKDIST_FIELD_SIZES | SD_FIELD_ANY_CACHE | (size & 8 ? SD_FIELD_TIMES : 0);
        options.cache = size & 16 ? NULL : "key-value";
        options.group_by = (const char *[]){NULL, "op", "key", "client"}[size >> 5 & 3];
    }
    char *careful = transcript_of(path, options, false);
    options.chunk_size = data[1] & 32 ? 0 : 1 + size % 97;
    options.isa = stackdist_isa_name(size % 3);
    char *fast = transcript_of(path, options, true);
    if (strcmp(careful, fast) != 0)
        abort();
    free(careful);
    free(fast);
    close(file);
    return 0;
}
