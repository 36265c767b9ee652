/* Reading a trace, with progress. */
#ifndef CLI_COMMON_INPUT_H
#define CLI_COMMON_INPUT_H

#include "cli/common/input_options.h"
#include "cli/common/progress.h"

/* Before the work: ends the program if a trace after the first is not there. */
void check_later_traces(const arguments *line);

bool can_be_read_again(const char *path);
void refuse_repeated_pipes(const arguments *line);

typedef struct input {
    stackdist_trace *trace;
    const stackdist_trace_facts *facts;
    const stackdist_batch *batch;
    uint64_t references;
    /* For read_keys. */
    size_t batch_used;
    uint64_t *keys;
    uint64_t *sizes;
    size_t capacity;
} input;

/* `path` is an operand, which with --pieces stands for all the files. */
input open_input(const char *path, const stackdist_trace_options *options);
input open_files(path_list files, const stackdist_trace_options *options);

/* Moves in->batch on; false at the end. */
bool next_batch(input *in);

/* Instead of next_batch: gathers `count` keys in in->keys, or as many as are left; and their sizes
 * in in->sizes, if those are being read. */
size_t read_keys(input *in, size_t count);

/* Ends the program unless the trace's objects have sizes. `wish` is the option that needs them. */
void need_object_sizes(const input *in, const char *wish);

void close_input(input *in);

#endif
