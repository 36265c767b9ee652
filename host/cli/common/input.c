#include "cli/common/input.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/files.h"
#include "cli/common/help.h"

static void keep_operations(void *target, const char *list) {
    static const char *const names[] = {"read", "write", "fetch"};
    stackdist_trace_options *options = target;
    word_list words;
    split_list("--ops", list, &words);
    options->operations = 0;
    for (size_t i = 0; i < words.count; i++) {
        size_t bit = 0;
        while (bit < COUNT_OF(names) && strcasecmp(words.items[i], names[bit]) != 0)
            bit++;
        if (bit == COUNT_OF(names))
            fail(EXIT_USAGE, "--ops: unknown operation '%s'; choose from read, write, fetch",
                 words.items[i]);
        options->operations |= 1U << bit;
    }
}

static void keep_processor(void *target, const char *number) {
    stackdist_trace_options *options = target;
    options->one_processor = true;
    options->processor = parse_number("--cpu", number, OPTION_NUMBER);
}

static void declare_column_options(arguments *line, stackdist_trace_options *options) {
    option_heading(line, "CSV columns (COLUMN is a header name, a number from 1, or none)");
    option_text(line, "--key-column COLUMN", &options->key_column, "the key");
    option_text(line, "--size-column COLUMN", &options->size_column, "the object's bytes");
    option_text(line, "--count-column COLUMN", &options->count_column,
                "how many references the row stands for");
    option_text(line, "--address-column COLUMN", &options->address_column,
                "an address or offset, in place of a key");
    option_bytes(line, "--address-unit BYTES", &options->address_unit,
                 "such as 512 for sectors (default: 1)");
    option_text(line, "--length-column COLUMN", &options->length_column, "the request's length");
    option_bytes(line, "--length-unit BYTES", &options->length_unit, "(default: 1)");
    option_text(line, "--volume-column LIST", &options->volume_columns,
                "host, disk or volume: part of the key");
    option_text(line, "--op-column COLUMN", &options->operation_column, "the operation");
    option_text(line, "--op-values LIST", &options->operation_values,
                "what its values mean, such as 0=read,1=write");
    option_text(line, "--cpu-column COLUMN", &options->processor_column, "the processor");
    option_text(line, "--separator CHARACTER", &options->separator,
                "or tab, or blank (default: by content)");
    option_text(line, "--header yes|no", &options->header, "(default: by content)");
}

static void declare_format_options(arguments *line, stackdist_trace_options *options) {
    static char formats[512];
    static char codecs[128];
    *options = (stackdist_trace_options)STACKDIST_TRACE_OPTIONS_INIT;
    options->notes = library_notes;
    options->map_file = true;
    option_heading(line, "Input (TRACE may be - or a pipe, and may be compressed)");
    option_text(line, "-f, --format NAME", &options->format,
                with_names(formats, sizeof formats, "auto (default), ", stackdist_format_name));
    option_text(line, "--codec NAME", &options->codec,
                with_names(codecs, sizeof codecs, "auto (default), none, ", stackdist_codec_name));
    option_bytes(line, "--block-size BYTES", &options->block_size,
                 "for addresses (default: 64 for processors, 4096 for storage)");
    option_flag(line, "--no-split", &options->no_split, "a record references its first block only");
    option_text(line, "--repack first-touch", &options->repack,
                "as if the data were laid out in order of first use");
    option_bytes(line, "--element-size BYTES", &options->element_size,
                 "the pieces that --repack moves (default: 8)");
    option_custom(line, "--ops LIST", keep_operations, options, "keep some of read, write, fetch");
    option_custom(line, "--cpu N", keep_processor, options, "keep one processor's references");
    option_positive(line, "--limit N", &options->limit, "read only the first N references");
    option_flag(line, "--skip-bad", &options->skip_bad, "count malformed records and go on");
    option_number(line, "--skip-lines N", &options->skip_lines, "ignore the first N lines");
    option_positive(line, "--address-base 10|16", &options->address_base,
                    "of addresses without 0x");
    option_text(line, "--action LETTER", &options->action,
                "the blkparse events to count (default: Q)");
}

void declare_reading_options(arguments *line, stackdist_trace_options *options) {
    declare_format_options(line, options);
    declare_column_options(line, options);
}

void declare_input_options(arguments *line, stackdist_trace_options *options) {
    declare_format_options(line, options);
    option_positive(line, "--threads N", &options->threads,
                    "keep up to N cores busy (default: the usable cores)");
    declare_column_options(line, options);
}

bool can_be_read_again(const char *path) {
    struct stat facts;
    return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

void refuse_repeated_pipes(const arguments *line) {
    for (size_t i = 0; i < line->operand_count; i++)
        for (size_t other = 0; other < i; other++)
            if (strcmp(line->operands[i], line->operands[other]) == 0 &&
                !can_be_read_again(line->operands[i]))
                fail(EXIT_USAGE, "%s is given twice, and can be read only once", line->operands[i]);
}

static void fail_mapped_read(int signal_number) {
    (void)signal_number;
    static const char message[] =
        "stackdist: the trace was cut short, or its disk failed, while it was being read\n";
    discard_unfinished_files();
    ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
    (void)ignored;
    _exit(EXIT_FAILED);
}

input open_input(const char *path, const stackdist_trace_options *options) {
    sigaction(SIGBUS, &(struct sigaction){.sa_handler = fail_mapped_read}, NULL);
    input in = {0};
    check(stackdist_trace_open(path, options, &in.trace, &failure));
    in.facts = stackdist_trace_describe(in.trace);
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
    if (count > in->capacity) {
        in->keys = reallocate(in->keys, count, sizeof *in->keys);
        in->sizes = reallocate(in->sizes, count, sizeof *in->sizes);
        in->capacity = count;
    }
    size_t got = 0;
    while (got < count && ((in->batch && in->batch_used < in->batch->count) || next_batch(in))) {
        size_t left = in->batch->count - in->batch_used;
        size_t taken = left < count - got ? left : count - got;
        memcpy(in->keys + got, in->batch->keys + in->batch_used, taken * sizeof *in->keys);
        if (in->batch->sizes)
            memcpy(in->sizes + got, in->batch->sizes + in->batch_used, taken * sizeof *in->sizes);
        in->batch_used += taken;
        got += taken;
    }
    return got;
}

void need_object_sizes(const input *in, const char *wish) {
    if (!in->facts->has_object_sizes)
        fail(EXIT_USAGE, "%s: %s needs objects with sizes, and read as %s this trace has none%s",
             in->facts->name, wish, in->facts->format,
             in->facts->block_size
                 ? ""
                 : "; give a --size-column, or a --block-size if its keys are addresses");
}

void add_trace_facts(stackdist_table *table, const input *in) {
    stackdist_table_fact(table, "trace", stackdist_text(in->facts->name));
    stackdist_table_fact(table, "format", stackdist_text(in->facts->format));
    stackdist_table_fact(
        table, "block_size",
        stackdist_count(in->facts->block_size ? in->facts->block_size : UINT64_MAX));
}

void close_input(input *in) {
    clear_progress();
    stackdist_trace_close(in->trace);
    free(in->keys);
    free(in->sizes);
    *in = (input){0};
}
