/* libFuzzer harness for detection, every parser and every decoder.
 *
 * The first two bytes pick the format and the options, and the rest is the file. Each input is read
 * twice, with and without the fields that turn the formats' short cuts off, and the two readings
 * must give the same keys.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/hash.h"
#include "stackdist/trace.h"

enum { MOST_REFERENCES = 40000 };

static stackdist_trace_options options_from(uint8_t format, uint8_t bits) {
    stackdist_trace_options options = STACKDIST_TRACE_OPTIONS_INIT;
    options.format = stackdist_format_name((uint8_t)(format - 'a') % 32);
    options.threads = 1;
    options.limit = MOST_REFERENCES;
    options.skip_bad = bits & 1;
    options.block_size = bits & 2 ? 24 : 0;
    options.skip_lines = bits >> 7;
    if (options.format && strcmp(options.format, "csv") == 0) {
        options.key_column = (const char *[]){NULL, "key", "2", NULL}[bits >> 2 & 3];
        options.address_column = (bits >> 2 & 3) == 3 ? "1" : NULL;
        options.length_column = options.address_column ? "2" : NULL;
        options.volume_columns = bits & 16 ? "1,3" : NULL;
    }
    return options;
}

static uint64_t digest_of(const char *path, const stackdist_trace_options *options) {
    stackdist_trace *trace = NULL;
    stackdist_error error;
    const stackdist_batch *batch = NULL;
    uint64_t digest = 0;
    stackdist_status status = stackdist_trace_open(path, options, &trace, &error);
    while (status == STACKDIST_OK &&
           (status = stackdist_trace_read(trace, &batch, &error)) == STACKDIST_OK &&
           batch->count > 0)
        for (size_t i = 0; i < batch->count; i++)
            digest = sd_hash(batch->keys[i] + 1, digest);
    stackdist_trace_close(trace);
    if (status != STACKDIST_OK &&
        (error.status != status || strncmp(error.message, path, strlen(path)) != 0))
        abort();
    return status == STACKDIST_OK ? digest : status;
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
    options.fields = STACKDIST_FIELD_SIZES;
    uint64_t quick = digest_of(path, &options);
    options.fields |=
        STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS | STACKDIST_FIELD_NUMBERS;
    if (digest_of(path, &options) != quick)
        abort();
    close(file);
    return 0;
}
