#include "cli/input.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/help.h"

void declare_reading_options(arguments *line, stackdist_trace_options *options) {
    static char formats[512];
    *options = (stackdist_trace_options)STACKDIST_TRACE_OPTIONS_INIT;
    options->notes = library_notes;
    option_heading(line, "Input (TRACE may be - or a pipe)");
    option_text(line, "-f, --format NAME", &options->format,
                with_names(formats, sizeof formats, "auto (default), ", stackdist_format_name));
    option_positive(line, "--limit N", &options->limit, "read only the first N references");
}

void declare_input_options(arguments *line, stackdist_trace_options *options) {
    declare_reading_options(line, options);
    option_positive(line, "--threads N", &options->threads,
                    "use at most N threads (default: the usable cores)");
}

bool can_be_read_again(const char *path) {
    struct stat facts;
    return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

input open_input(const char *path, const stackdist_trace_options *options) {
    input in = {0};
    check(stackdist_trace_open(path, options, &in.trace, &failure));
    return in;
}

bool next_batch(input *in) {
    check(stackdist_trace_read(in->trace, &in->batch, &failure));
    in->batch_used = 0;
    in->references += in->batch->count;
    show_progress(in->references, in->batch->progress);
    return in->batch->count > 0;
}

size_t read_keys(input *in, size_t count) {
    if (count > in->key_capacity) {
        free(in->keys);
        in->keys = allocate(count, sizeof *in->keys);
        in->key_capacity = count;
    }
    size_t got = 0;
    while (got < count && ((in->batch && in->batch_used < in->batch->count) || next_batch(in))) {
        size_t left = in->batch->count - in->batch_used;
        size_t taken = left < count - got ? left : count - got;
        memcpy(in->keys + got, in->batch->keys + in->batch_used, taken * sizeof *in->keys);
        in->batch_used += taken;
        got += taken;
    }
    return got;
}

void close_input(input *in) {
    clear_progress();
    stackdist_trace_close(in->trace);
    free(in->keys);
    *in = (input){0};
}
