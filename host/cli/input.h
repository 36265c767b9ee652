/* The options that say how to read a trace, and reading one with progress. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "cli/arguments.h"

void declare_reading_options(arguments *line, stackdist_trace_options *options);
/* Declares those, and --threads. */
void declare_input_options(arguments *line, stackdist_trace_options *options);

bool can_be_read_again(const char *path);

typedef struct input {
    stackdist_trace *trace;
    const stackdist_batch *batch;
    uint64_t references;
    size_t batch_used; /* by read_keys */
    uint64_t *keys;
    size_t key_capacity;
} input;

input open_input(const char *path, const stackdist_trace_options *options);

/* Moves in->batch on; false at the end. */
bool next_batch(input *in);

/* Instead of next_batch: gathers `count` keys in in->keys, or as many as are left. */
size_t read_keys(input *in, size_t count);

void close_input(input *in);

#endif
